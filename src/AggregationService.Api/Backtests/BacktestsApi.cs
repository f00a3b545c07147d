using System.Text.Json;
using System.Threading.Channels;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Hosting;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Rounds;
using AggregationService.Api.Tables;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Backtests;

internal static class BacktestsApi
{
    private const string Lines = "application/x-ndjson";
    private const int MostSeconds = 86_400;

    private const string History = """
        [ { "round": "mon", "predictions": { "gam": 58200, "ar": 59900, "gbm": 58900 }, "outcome": 58350 },
          { "round": "tue", "predictions": { "gam": 57600, "ar": 58500, "gbm": 56400 }, "outcome": 57700 },
          { "round": "wed", "predictions": { "gam": 57100, "ar": 57900, "gbm": 56800 }, "outcome": 56950 },
          { "round": "thu", "predictions": { "gam": 59300, "ar": 57200, "gbm": 58100 }, "outcome": 58800 } ]
        """;

    private static readonly Example[] Bodies =
    [
        new("history", "Every algorithm on a history", $$"""{ "rounds": {{History}} }"""),
        new(
            "configurations",
            "Two configurations, with outcomes one round late",
            $$"""
            { "loss": { "name": "absolute" }, "delay": 1, "rounds": {{History}},
              "configurations": [ { "algorithm": { "name": "ml-poly" }, "discount": 0.9 },
                { "algorithm": { "name": "hedge", "eta": 0.001 } } ] }
            """
        ),
        new("session", "Every algorithm on a session's log", $$"""{ "session": "{{RoundExamples.SessionId}}" }"""),
    ];

    public static void AddBacktests(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration.Read<BacktestSettings>("Backtests");
        builder
            .Services.AddSingleton<BacktestIntake>()
            .AddSingleton(
                settings is { Work: > 0, Seconds: > 0 and <= MostSeconds }
                    ? settings
                    : throw new SettingException(
                        $"Backtests__Work must be positive, and Backtests__Seconds between 1 and {MostSeconds}."
                    )
            );
    }

    public static void MapBacktests(this IEndpointRouteBuilder routes) =>
        routes
            .MapPost("/v1/backtests", RunAsync)
            .WithTags("Backtests")
            .WithName("backtest")
            .WithSummary("Rank the algorithms on a history, and store nothing")
            .WithDescription(
                "The history is JSON, a session's or a panel's log, or a table of one series or of many. "
                    + "With `Accept: application/x-ndjson` the reply is lines: "
                    + "`{\"progress\": {\"done\", \"total\", \"running\"}}`, "
                    + "and at last `{\"result\": …}` or `{\"problem\": …}`."
            )
            .Takes<BacktestRequest>(Bodies)
            .TakesTable(TableRoutes.SessionExample)
            .Produces<BacktestReply>()
            .ReadsOnly()
            .IsLongWork();

    private static async Task<IResult> RunAsync(
        [AsParameters] BacktestQuery query,
        [AsParameters] TableQuery columns,
        [AsParameters] PanelTableQuery keys,
        HttpContext http,
        BacktestIntake intake,
        BacktestSettings settings,
        StoreThreads threads,
        JsonBody json,
        CancellationToken cancellation
    )
    {
        var job = await intake.ReadAsync(http.Request, query, columns, keys, cancellation);
        var progress = Channel.CreateUnbounded<BacktestProgress>();
        var running = RunAsync();
        if (!http.Request.AsksFor(Lines))
        {
            return TypedResults.Ok(await running);
        }

        // The first line comes once the history has been checked, so a bad one still gets its status.
        http.Response.ContentType = Lines;
        await foreach (var step in progress.Reader.ReadAllAsync(CancellationToken.None))
        {
            await WriteAsync(new BacktestLine(Progress: step));
        }

        try
        {
            await WriteAsync(new BacktestLine(Result: await running));
        }
        catch (RefusalException refusal) when (http.Response.HasStarted)
        {
            await WriteAsync(new BacktestLine(Problem: Problem.Of(refusal)));
        }

        return Results.Empty;

        async Task<BacktestReply> RunAsync()
        {
            try
            {
                return await threads.RunAsync(
                    limit => job.Run(settings, step => progress.Writer.TryWrite(step), limit),
                    isTimed: false,
                    cancellation
                );
            }
            finally
            {
                progress.Writer.Complete();
            }
        }

        // A write to a client that has left is dropped, so the request keeps its turn until the work has stopped.
        async Task WriteAsync(BacktestLine line) =>
            await http.Response.BodyWriter.WriteAsync(
                (byte[])[.. JsonSerializer.SerializeToUtf8Bytes(line, json.Options), (byte)'\n'],
                CancellationToken.None
            );
    }
}
