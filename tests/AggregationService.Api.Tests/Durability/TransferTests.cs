using System.Text;
using System.Text.Json;
using AggregationService.Api.Tests.Monitoring;
using AggregationService.Core;

namespace AggregationService.Api.Tests.Durability;

public class TransferTests(Services services)
{
    private const string Lines = "application/x-ndjson";

    [Fact]
    public async Task A_session_moves_from_SQLite_to_PostgreSQL_whole_and_continues_identically()
    {
        var source = await services.ClientAsync(Store.Sqlite);
        var target = await services.ClientAsync(Store.Postgres);
        foreach (var (configuration, history, sequel) in SampleSessions.All(["auto", "hedge", "aar"]))
        {
            configuration["id"] = $"{configuration["id"]}-{Client.NewId()}";
            var session = await source.CreateAsync(configuration);
            (await source.PostAsync($"{session}/batch", history)).Ok();
            var export = (await source.GetAsync($"{session}/export")).Text;

            Assert.Equal(201, (await target.PostAsync("/v1/sessions/import", export, Lines)).Status);

            Assert.Equal(export, (await target.GetAsync($"{session}/export")).Text);
            Assert.Equal(
                (await source.PostAsync($"{session}/batch", sequel)).Ok().ToJsonString(),
                (await target.PostAsync($"{session}/batch", sequel)).Text
            );
            Assert.Equal(
                (await source.GetAsync($"{session}/regret")).Text,
                (await target.GetAsync($"{session}/regret")).Text
            );
            (await target.PostAsync("/v1/sessions/import", export, Lines)).IsProblem(409, "exists");
        }
    }

    [Fact]
    public async Task Who_was_screened_is_named_in_every_reply_and_moves_with_the_session()
    {
        var source = await services.ClientAsync(Store.Sqlite);
        var target = await services.ClientAsync(Store.Postgres);
        var session = await source.CreateAsync(new { algorithm = new { name = "mean", screen = true } });
        var broken = new
        {
            round = "r",
            predictions = new
            {
                a = 100,
                b = 1e9,
                c = 102,
            },
        };

        var batch = (await source.PostAsync($"{session}/batch", new { rounds = new[] { broken } })).Ok();
        var retry = (await source.PostAsync($"{session}/rounds", broken)).Ok();
        (await target.PostAsync("/v1/sessions/import", (await source.GetAsync($"{session}/export")).Text, Lines)).Ok();
        var moved = (await target.GetAsync($"{session}/rounds/r")).Ok();

        Assert.All([batch["rounds"][0], retry, moved], reply =>
            Assert.Equal(("""["b"]""", 101), (reply["screened"].ToJsonString(), (double)reply["forecast"]))
        );
    }

    [Fact]
    public async Task A_history_moves_from_the_library_to_the_service_and_back_with_its_changes()
    {
        var client = await services.ClientAsync();
        var library = new Aggregator();
        Array.ForEach(Shop.Days(1, 20), day => Play(library, day));
        using var saved = new MemoryStream();
        library.Save(saved);

        var session = (
            await client.PostAsync("/v1/sessions/import", saved.ToArray(), Lines)
        ).Headers.Location.ToString();
        Assert.Equal(
            Shop.Days(21, 30).Select(day => Play(library, day)),
            await client.PlayAsync(session, Shop.Days(21, 30))
        );
        (await client.PatchAsync(session, """{ "keep": 10, "retire": ["naive"], "labels": { "a": "é" } }""")).Ok();
        await Faults.Eventually.HoldsAsync(
            async () => (int)(await client.ReadAsync(session))["trimmedRounds"] == 20,
            "the trimming"
        );
        var export = Encoding.UTF8.GetBytes((await client.GetAsync($"{session}/export")).Text);
        var back = Aggregator.Load(new MemoryStream(export));
        using var again = new MemoryStream();
        back.Save(again);

        Assert.Equal(export, again.ToArray());
        Assert.Equal(
            await client.PlayAsync(session, Shop.Days(31, 35)),
            Shop.Days(31, 35).Select(day => Play(back, day))
        );
        Assert.Equal(RefusalKind.Gone, Assert.Throws<RefusalException>(() => back.Report("d1", 1)).Kind);

        static double Play(Aggregator aggregator, JsonObject day)
        {
            var predictions = day["predictions"].Deserialize<Dictionary<string, double>>();
            var forecast = aggregator.Forecast(predictions, new() { Round = (string)day["round"] });
            aggregator.Report(forecast.Round, (double)day["outcome"]);
            return forecast.Value;
        }
    }

    [Fact]
    public async Task An_export_that_was_cut_or_edited_is_refused_or_harmless()
    {
        var client = await services.ClientAsync();
        var (configuration, history, sequel) = SampleSessions.All([]).First();
        configuration["id"] = Client.NewId();
        var session = await client.CreateAsync(configuration);
        (await client.PostAsync($"{session}/batch", history)).Ok();
        var export = (await client.GetAsync($"{session}/export")).Text;
        Task<Reply> ImportAsync(object body) =>
            client.PostAsync($"/v1/sessions/import?id={Client.NewId()}", body, Lines);

        (await ImportAsync("\uFEFF" + export.Replace("\n", "\r\n\r\n").TrimEnd())).Ok();
        (await ImportAsync(export[..(export.TrimEnd().LastIndexOf('\n') + 1)])).IsProblem(422, "38 rounds", "37");
        (await ImportAsync(export.Replace("\"version\":1,\"session\"", "\"version\":3,\"session\""))).IsProblem(
            422,
            "newer"
        );
        (await ImportAsync(export.Replace("\"present\":[0,1,2,3]", "\"present\":[0,1,2,9]"))).IsProblem(
            422,
            "Round 1",
            "present"
        );
        (
            await ImportAsync(
                System.Text.RegularExpressions.Regex.Replace(export, "\"memo\":\"[^\"]*\"", "\"memo\":\"AAAAAAAAAAA=\"")
            )
        ).IsProblem(422, "memo");
        var random = new Random(5);
        for (var i = 0; i < 60; i++)
        {
            var reply = await ImportAsync(Routes.Fuzz.Mangle(export, random));
            var next = reply.Status == 201 ? await client.PostAsync($"{reply.Headers.Location}/batch", sequel) : reply;
            Assert.True(next.Status < 500, $"Edit {i}: {next.Text}");
        }
    }
}
