using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Tables;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;
using AggregationService.Tables.Steps;

namespace AggregationService.Api.Batches;

internal static class BatchesApi
{
    public static void MapBatches(this IEndpointRouteBuilder routes)
    {
        var batches = routes.MapGroup("/v1").WithTags("Batches");
        batches
            .MapPost("/sessions/{id}/batch", ApplyAsync)
            .WithName("batch")
            .WithSummary("Take many steps in order, all or nothing")
            .WithDescription(
                "The body is JSON or a CSV file, wide or long. For a file, the reply says under csv how it was read."
            )
            .Takes<BatchRequest>(BatchExamples.Batches)
            .TakesFile(BodyFormat.Csv, BodyFormat.Example);
        batches
            .MapPost("/batch", SharedBatch.ApplyAsync)
            .WithName("sharedBatch")
            .WithSummary("Take steps for many sessions, all or nothing for each")
            .WithDescription("The answer is 200 also when some sessions refuse their steps: look at failed.")
            .Takes<SharedBatchRequest>(BatchExamples.SharedBatches);
    }

    private static async Task<Ok<BatchReply>> ApplyAsync(
        string id,
        [AsParameters] TableQuery columns,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        List<Step> steps;
        CsvReading? reading = null;
        using (var body = await RequestBody.ReadAsync(http, limits.BatchBytes))
        {
            if (BodyFormat.IsCsv(http, body.Bytes.Span))
            {
                KnownParameters.Check(http, typeof(TableQuery));
                var target = await store.ReadAsync(id, stored => StepTarget.Of(stored.Session), cancellation);
                (steps, _, reading) = await threads.RunAsync(
                    limit => StepReader.Read(body.Bytes, columns.ToOptions(http), target, limits, limit),
                    isTimed: true,
                    cancellation
                );
            }
            else
            {
                columns.RequireNone();
                steps = json.Parse<BatchRequest>(body.Bytes.Span).ToSteps(limits);
            }
        }

        try
        {
            return TypedResults.Ok(
                BatchReply.Of(steps, await store.ApplyAllAsync(id, steps, cancellation)) with
                {
                    Csv = reading,
                }
            );
        }
        catch (RefusalException refusal)
            when (refusal.Kind == RefusalKind.NotFound
                && reading?.Experts.Count > 0
                && refusal.Message.StartsWith("Row ", StringComparison.Ordinal)
            )
        {
            // Among rows that open rounds, one with only an outcome has most likely lost its predictions.
            throw RefusalException.Invalid(
                $"{refusal.Message} No expert is present in this row, "
                    + "so it cannot open one; remove it, or give a prediction."
            );
        }
    }
}
