using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Tables;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;
using AggregationService.Tables;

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
                "The body is JSON or a table, wide or long. For a table, the reply says under csv how it was read."
            )
            .Takes<BatchRequest>(BatchExamples.Batches)
            .TakesTable(TableRoutes.SessionExample);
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
        TableReading? reading = null;
        using (var body = await TableRequest.ReadAsync(http, columns, panelColumns: null, limits.BatchBytes))
        {
            if (body.IsTable)
            {
                KnownParameters.Check(http);
                var target = await store.ReadAsync(id, stored => TableTarget.Of(stored.Session), cancellation);
                (steps, _, reading, _, _) = await threads.RunAsync(
                    limit => body.Steps(target, limit),
                    isTimed: true,
                    cancellation
                );
            }
            else
            {
                steps = json.Parse<BatchRequest>(body.AsJson().Span).ToSteps(limits);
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
