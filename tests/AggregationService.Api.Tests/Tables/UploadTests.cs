using System.IO.Compression;
using System.Net.Http.Headers;
using System.Text;

namespace AggregationService.Api.Tests.Tables;

public class UploadTests(Services services)
{
    private const string Mean = """{ "algorithm": { "name": "mean" } }""";
    private const string Table = "date,a,b,y\nmon,1,3,2\n";
    private const string Steps = """{ "rounds": [ { "round": "mon", "predictions": { "a": 1, "b": 3 } } ] }""";
    private const string Bytes = "application/octet-stream";

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    [Theory]
    [InlineData(Table, false)]
    [InlineData(Table, true)]
    [InlineData(Steps, false)]
    [InlineData(Steps, true)]
    public async Task Gzip_is_read_as_a_file_and_as_the_content_encoding(string body, bool isEncoding)
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync(Mean);

        var reply = await SendAsync(client, $"{session}/batch", Gzipped(Encoding.UTF8.GetBytes(body), isEncoding));

        Assert.Equal(2, (double)reply.Ok()["rounds"][0]["forecast"]);
    }

    [Fact]
    public async Task An_export_imports_packed()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync(Mean);
        (await client.PostAsync($"{session}/batch", Table, "text/csv")).Ok();
        var export = (await client.GetAsync($"{session}/export")).Bytes;

        var copy = await SendAsync(
            client,
            $"/v1/sessions/import?id={Client.NewId()}",
            Gzipped(export, isEncoding: true)
        );

        Assert.Equal(1, (int)copy.Ok()["rounds"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_small_body_that_unpacks_past_the_limit_gets_413(bool isEncoding)
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();
        var part = await Gzipped(new byte[1024 * 1024], isEncoding).ReadAsByteArrayAsync();
        var content = new ByteArrayContent([.. Enumerable.Repeat(part, 129).SelectMany(bytes => bytes)]);
        content.Headers.TryAddWithoutValidation("Content-Encoding", isEncoding ? "gzip" : "identity");

        (await SendAsync(client, $"{session}/batch", content)).IsProblem(413, "once unpacked");
    }

    [Fact]
    public async Task The_files_of_a_form_are_stacked_and_a_hubs_models_come_from_their_names()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync(Mean);
        var form = new MultipartFormDataContent
        {
            { new StringContent("date,output_type,value\nmon,mean,1"), "file", "2026-01-10-team-a.csv" },
            { new StringContent("value,date,output_type\n3,mon,mean"), "file", "2026-01-10-équipe-b.csv" },
        };

        var reply = (await SendAsync(client, $"{session}/batch", form)).Ok();

        Assert.Equal(["team-a", "équipe-b"], reply["csv"]["experts"].AsArray().GetValues<string>());
        Assert.Equal(2, (double)reply["rounds"][0]["forecast"]);
        form.Add(new StringContent("a"), "experts");
        form.Headers.ContentLength = null;
        (await SendAsync(client, $"{session}/batch", form)).IsProblem(422, "'experts'", "query");
    }

    [Fact]
    public async Task A_log_in_parquet_imports_to_the_same_log()
    {
        var client = await services.ClientAsync();
        var original = await client.CreateAsync();
        var copy = await client.CreateAsync();
        const string Log = "round,expert:y,'=b,outcome,void\n''=k,1,,2,\n-1,0.1,3,,\n''=k,,,,true\n";
        (await client.PostAsync($"{original}/batch", Log, "text/csv")).Ok();

        var file = await Accepting(client, "application/vnd.apache.parquet").GetAsync($"{original}/rounds");
        var read = (await client.PostAsync($"{copy}/batch", file.Bytes, Bytes)).Ok();

        Assert.Equal("parquet", (string)read["csv"]["format"]);
        Assert.Equal(
            (await Accepting(client, "text/csv").GetAsync($"{original}/rounds")).Text,
            (await Accepting(client, "text/csv").GetAsync($"{copy}/rounds")).Text
        );
    }

    [Theory]
    [InlineData("{}", """{ "a": 1, "b": NaN, "c": "NA", "d": {}, "NaN": null }""", "NaN", "1")]
    [InlineData("{}", """{ "a": [1], "b": ["NA"], "c": [null] }""", "\"NA\"", "1")]
    [InlineData("""{ "invalidPredictions": "skip" }""", """{ "a": 1, "b": -Infinity, "c": "Inf" }""", "null", "1")]
    [InlineData("""{ "forecast": { "kind": "binary" } }""", """{ "a": 1.0000001 }""", "null", "1")]
    [InlineData(
        """{ "forecast": { "kind": "vector", "size": 2 } }""",
        """{ "a": [1, 2], "b": [NaN, NaN] }""",
        "[null, null]",
        "[1,2]"
    )]
    [InlineData(
        """{ "forecast": { "kind": "distribution", "labels": ["x", "y"] } }""",
        """{ "a": [-1e-17, 1] }""",
        "\"NA\"",
        "[0,1]"
    )]
    [InlineData(
        """{ "forecast": { "kind": "quantiles", "levels": [0.1, 0.9] } }""",
        """{ "a": [8, 7.999999] }""",
        "null",
        "[8,8]"
    )]
    public async Task Json_as_python_and_r_write_it_opens_a_round_with_what_is_there(
        string configuration,
        string predictions,
        string outcome,
        string forecast
    )
    {
        var client = await services.ClientAsync();
        var options = JsonNode.Parse(configuration);
        options["algorithm"] = new JsonObject { ["name"] = "mean" };
        var session = await client.CreateAsync(options.ToJsonString());

        var reply = await client.PostAsync(
            $"{session}/batch",
            $$"""{ "rounds": [ { "predictions": {{predictions}}, "outcome": {{outcome}} } ] }"""
        );

        Assert.Equal(forecast, reply.Ok()["rounds"][0]["forecast"].ToJsonString());
        Assert.Equal(1, (int)(await client.GetAsync($"{session}/regret")).Ok()["openRounds"]);
    }

    [Fact]
    public async Task An_unknown_parameter_is_named_by_a_released_route_and_refused_by_a_new_one()
    {
        var client = await services.ClientAsync();

        var lenient = await client.GetAsync("/v1/sessions?colour=red&limit=1&%C3%A9%0A=1");

        lenient.Ok();
        Assert.Equal("colour, %C3%A9%0A", Assert.Single(lenient.Headers.GetValues("Ignored-Parameters")));
        Assert.False((await client.GetAsync("/v1/sessions?limit=1")).Headers.Contains("Ignored-Parameters"));
        Assert.True((await client.GetAsync("/v1/sessions/none?store=1")).Headers.Contains("Ignored-Parameters"));
        (await client.GetAsync("/v1/panels?colour=red")).IsProblem(422, "'colour'", "limit");
    }

    [Fact]
    public async Task What_a_panel_issued_reads_back_whatever_its_experts_are_called()
    {
        var client = await services.ClientAsync();
        string[] experts = ["origin", "series", "target", "horizon", "store", "a-lo-80", "sales", "model"];
        var panel = $"/v1/panels/{(await client.PostAsync("/v1/panels", Mean)).Ok()["id"]}";
        var header = string.Join(',', experts.Select(name => $"expert:{name}"));
        var table = $"series,origin,target,{header},y\nA,1,2,1,2,3,4,5,6,7,8,5\nA,1,3,1,2,3,4,5,6,7,8,5";
        (await client.PostAsync($"{panel}/forecasts", table, "text/csv")).Ok();

        var file = await Accepting(client, "text/csv").GetAsync($"{panel}/forecasts");
        var read = (await client.PostAsync("/v1/backtests?algorithms=mean", file.Bytes, Bytes)).Ok();

        Assert.Equal(experts, read["table"]["experts"].AsArray().GetValues<string>());
        Assert.Equal(["series", "origin", "target"], read["table"]["key"].AsArray().GetValues<string>());
        Assert.Equal(0.5, (double)read["ranking"][0]["loss"], 1e-9);
    }

    private static Client Accepting(Client client, string type) =>
        new(client.Address) { Headers = { ["Accept"] = type } };

    private static ByteArrayContent Gzipped(byte[] bytes, bool isEncoding)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Optimal))
        {
            stream.Write(bytes);
        }

        var content = new ByteArrayContent(packed.ToArray())
        {
            Headers = { ContentType = new MediaTypeHeaderValue(Bytes) },
        };
        content.Headers.ContentEncoding.Add(isEncoding ? "gzip" : "identity");
        return content;
    }

    private static async Task<Reply> SendAsync(Client client, string path, HttpContent content)
    {
        using var response = await Http.PostAsync(new Uri(client.Address, path), content);
        var text = await response.Content.ReadAsStringAsync();
        return new Reply(
            (int)response.StatusCode,
            text,
            response.Headers,
            response.Content.Headers.ContentType?.MediaType
        );
    }
}
