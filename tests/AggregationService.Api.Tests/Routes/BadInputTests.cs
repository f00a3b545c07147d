using System.Text;

namespace AggregationService.Api.Tests.Routes;

public class BadInputTests(Services services)
{
    [Theory]
    [InlineData("""{ "id": "a", """, 400, "line 1")]
    [InlineData("""{ "discount": "much", oops }""", 400, "not valid JSON")]
    [InlineData("""[]""", 422, "must be an object")]
    [InlineData("""null""", 422, "not null")]
    [InlineData("""{ "expert": ["a"] }""", 422, "'expert' is not a known member; here the members are id, experts")]
    [InlineData("""{ "forecast": { "kinds": "point" } }""", 422, "'forecast.kinds' is not a known member")]
    [InlineData("""{ "discount": 1, "discount": 1 }""", 422, "'discount' is given twice")]
    [InlineData("""{ "prior": { "a": 1, "a": 2 } }""", 422, "twice")]
    [InlineData("""{ "algorithm": { "name": "hedge", "eta": 1, "eta": 2 } }""", 422, "twice")]
    [InlineData("""{ "discount": "0.9" }""", 422, "'discount' must be a finite number")]
    [InlineData("""{ "discount": 0 }""", 422, "above 0 and at most 1")]
    [InlineData("""{ "forecast": { "kind": "curve" } }""", 422, "point, binary, vector")]
    [InlineData("""{ "forecast": { "kind": "vector", "size": 1.5 } }""", 422, "whole number")]
    [InlineData("""{ "forecast": { "range": [2, 1] } }""", 422, "must increase")]
    [InlineData("""{ "loss": { "name": "brier" } }""", 422, "square, absolute, percentage, pinball")]
    [InlineData("""{ "algorithm": "hedge" }""", 422, "must be an object")]
    [InlineData("""{ "algorithm": { "name": "hodge" } }""", 422, "ml-poly")]
    [InlineData("""{ "algorithm": { "name": "hedge", "etta": 1 } }""", 422, "no parameter 'etta'")]
    [InlineData("""{ "algorithm": { "name": "hedge", "eta": 1e999 } }""", 422, "algorithm.eta")]
    [InlineData("""{ "algorithm": { "name": "\ud800" } }""", 422, "algorithm")]
    [InlineData("""{ "algorithm": { "name": "hedge", "mode": "\ud800" } }""", 422, "algorithm")]
    [InlineData("""{ "experts": ["a", " A"] }""", 422, "twice")]
    [InlineData("""{ "experts": ["a", null] }""", 422, "empty")]
    [InlineData("""{ "experts": ["a"], "prior": { "b": 1 } }""", 422, "'b'")]
    [InlineData("""{ "labels": { "team": null } }""", 422, "'team'")]
    [InlineData("""{ "id": "\ud800" }""", 422, "Unicode")]
    [InlineData("""{ "\ud800": 1 }""", 422, "Unicode")]
    [InlineData("""{ "forecast": { "kind": "Duplicate" } }""", 422, "point, binary")]
    public async Task A_bad_configuration_is_refused_by_name(string body, int status, string words) =>
        (await (await services.ClientAsync()).PostAsync("/v1/sessions", body)).IsProblem(status, words);

    [Theory]
    [InlineData("""{}""", "predictions is missing")]
    [InlineData("""{ "predictions": { "a": null } }""", "No expert is present")]
    [InlineData("""{ "predictions": [1, 2] }""", "object of values by name")]
    [InlineData("""{ "predictions": { "a": "1" } }""", "'a' must be a number")]
    [InlineData("""{ "predictions": { "a": 1, "a": 1 } }""", "twice")]
    [InlineData("""{ "predictions": { "a": 1, "A ": null } }""", "twice")]
    [InlineData("""{ "predictions": { "c": 1 } }""", "'c' is not one of this session's experts: a, b")]
    [InlineData("""{ "predictions": { "a": 1, "b": [1, 2] } }""", "'b' has 2 numbers")]
    [InlineData("""{ "predictions": { "a": 1e999 } }""", "'a' is Infinity")]
    [InlineData("""{ "predictions": { "a": 1 }, "outcome": 1 }""", "'outcome' is not a known member")]
    [InlineData("""{ "predictions": { "a": 1 }, "weight": -1 }""", "weight is -1")]
    [InlineData("""{ "predictions": { "a": 1 }, "features": { "x": 1 } }""", "cannot honour features")]
    public async Task A_bad_round_is_refused_by_name_and_changes_nothing(string body, string words)
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync("""{ "experts": ["a", "b"], "algorithm": { "name": "ml-poly" } }""");

        (await client.PostAsync($"{session}/rounds", body)).IsProblem(422, words);

        Assert.Equal(
            1,
            (int)(await client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 } }""")).Ok()["index"]
        );
    }

    [Fact]
    public async Task Unknown_routes_and_methods_are_problems_too()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();

        (await client.GetAsync("/v1/nothing")).IsProblem(404, "/swagger");
        (await client.PutAsync(session, "{}")).IsProblem(405, "PUT");
        (await client.PutAsync($"{session}/rounds/never/outcome", new { outcome = 1 })).IsProblem(404, "'never'");
        (await client.PutAsync($"{session}/rounds/never/outcome", new { outcome = 1, asOf = "3/1/2026" })).IsProblem(
            422,
            "asOf",
            "ISO 8601"
        );
    }

    [Fact]
    public async Task Json_reads_alike_however_it_was_saved_or_labelled()
    {
        var client = await services.ClientAsync();
        const string Body = """{ "labels": { "site": "Orléans" } }""";
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        foreach (
            var bytes in encodings.SelectMany(encoding =>
                (byte[][])[encoding.GetBytes(Body), [.. encoding.Preamble, .. encoding.GetBytes(Body)]]
            )
        )
        {
            Assert.Equal(
                "Orléans",
                (string)
                    (await client.PostAsync("/v1/sessions", bytes, "application/x-www-form-urlencoded")).Ok()["labels"][
                        "site"
                    ]
            );
        }

        (await client.PostAsync("/v1/sessions", Encoding.Latin1.GetBytes(Body))).IsProblem(400, "UTF-8");
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task No_mangled_request_gets_a_500(Store store)
    {
        var client = await services.ClientAsync(store);
        var random = new Random(20 + (int)store);
        var statuses = new HashSet<int>();
        foreach (var (configuration, step) in Fuzz.Samples)
        {
            var session = await client.CreateAsync(configuration);
            for (var i = 0; i < 120; i++)
            {
                var keyed = step.Replace("KEY", $"r{random.Next(i + 1)}");
                var (path, valid) = (i % 4) switch
                {
                    0 => ("/v1/sessions", configuration),
                    1 => ("/v1/batch", $$"""{ "rounds": [ { "session": "{{session[13..]}}", {{keyed[1..]}} ] }"""),
                    _ => ($"{session}/batch", $$"""{ "rounds": [ {{keyed}} ] }"""),
                };
                var body = Fuzz.Mangle(valid, random);
                var reply = await client.PostAsync(path, body);
                Assert.True(reply.Status < 500, $"{path} {Encoding.UTF8.GetString(body)}: {reply.Text}");
                statuses.Add(reply.Status);
            }

            foreach (var view in (string[])["", "/regret", "/regret/history", "/revisions", "/rounds"])
            {
                (await client.GetAsync(session + view)).Ok();
            }
        }

        Assert.Superset(new HashSet<int> { 200, 201, 400, 422 }, statuses);
    }
}
