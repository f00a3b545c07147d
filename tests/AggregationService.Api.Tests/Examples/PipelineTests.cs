using System.Diagnostics;
using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Examples;

public sealed class PipelineTests(Services services)
{
    private static string BuildFolder =>
        Path.GetRelativePath(
            Path.Combine(Machine.RepositoryRoot, "tests", "AggregationService.Api.Tests"),
            AppContext.BaseDirectory
        );

    [Theory]
    [InlineData("python")]
    [InlineData("csharp")]
    public async Task The_example_rides_out_a_lost_reply_can_be_run_twice_and_stops_at_a_refusal(string language)
    {
        var (program, file) =
            language == "python"
                ? (
                    Services.Require(Machine.Find("python3") ?? Machine.Find("python"), "Python 3"),
                    Path.Combine(Machine.RepositoryRoot, "examples", "python", "pipeline.py")
                )
                : ("dotnet", Path.Combine(Machine.RepositoryRoot, "examples", "csharp", BuildFolder, "Pipeline.dll"));
        using var link = new FaultyLink((await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"]);
        await using var service = await ServiceProcess.StartAsync(link.Settings, "--Auth:WriteKeys:0", "right");
        link.LoseReplyTo("SELECT save_");

        var first = await RunAsync("right");
        var second = await RunAsync("right");
        var refused = await RunAsync("wrong");

        var lines = first.OutputIfSucceeded.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        var stored = (
            await new Client(service) { Headers = { ["Authorization"] = "Bearer right" } }.GetAsync(
                $"/v1/sessions/{language}-example/rounds"
            )
        )
            .Ok()["rounds"]
            .AsArray();
        Assert.Equal(
            [
                .. stored.Select(round => $"{round["round"]}: forecast {(double)round["forecast"]:F0}"),
                "3 rounds, best expert gam",
            ],
            lines
        );
        Assert.Matches("503.*trying again", first.Error);
        Assert.Equal(first.Output, second.OutputIfSucceeded);
        Assert.All(stored, round => Assert.Single(round["outcomes"].AsArray()));
        Assert.NotEqual(0, refused.ExitCode);
        Assert.Contains("needs a valid key", refused.Error);
        Assert.DoesNotContain("trying again", refused.Error);

        Task<ProgramResult> RunAsync(string key) =>
            Machine.RunAsync(
                new ProcessStartInfo(program, [file, service.Address.ToString()])
                {
                    Environment = { ["API_KEY"] = key, ["no_proxy"] = "127.0.0.1" },
                }
            );
    }
}
