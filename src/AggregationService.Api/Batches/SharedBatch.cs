using AggregationService.Api.Access;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Batches;

/// <summary>A batch for many sessions is many writes at once, which the store gathers into a few commits.</summary>
internal static class SharedBatch
{
    // Enough to fill the commits. More would only give the collector more that is alive to copy.
    private const int SessionsAtOnce = 512;
    private const int MostQuickSessions = 64;
    private const int TransactionsAtOnce = 6;

    public static async Task<Ok<SharedBatchReply>> ApplyAsync(
        HttpRequest http,
        JsonBody json,
        KeyScope scope,
        SessionStore store,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var sessions = await ReadAsync(http, json, limits);
        if (sessions.Count > MostQuickSessions)
        {
            await Admission.EnterLongWorkAsync(http.HttpContext);
        }

        var entries = new BatchEntry?[sessions.Sum(session => session.Steps.Count)];
        var failures = new FailedSession?[sessions.Count];
        StoreUnavailableException? outage = null;
        using var share = new SemaphoreSlim(TransactionsAtOnce);
        await Parallel.ForAsync(
            0,
            sessions.Count,
            new ParallelOptions { MaxDegreeOfParallelism = SessionsAtOnce, CancellationToken = cancellation },
            async (place, _) =>
            {
                var (id, steps) = sessions[place];
                try
                {
                    scope.Require(id);

                    // Once the store is away, the rest need not each wait to find that out.
                    var written = outage is null
                        ? await store.ApplyAllAsync(id, steps, share, cancellation)
                        : throw new StoreUnavailableException(outage.Message);
                    for (var i = 0; i < steps.Count; i++)
                    {
                        entries[steps[i].Place.GetValueOrDefault().Number - 1] = steps[i].Opens
                            ? new BatchEntry(id, written.Steps[i].Round, written)
                            : null;
                    }
                }
                catch (Exception failure) when (Problem.Of(failure) is { } problem)
                {
                    outage ??= failure as StoreUnavailableException;
                    failures[place] = new FailedSession(id, problem);
                }
            }
        );

        return outage is not null && failures.All(failure => failure is not null)
            ? throw outage
            : TypedResults.Ok(
                new SharedBatchReply([.. entries.OfType<BatchEntry>()], [.. failures.OfType<FailedSession>()])
            );
    }

    private static async Task<List<(string Id, List<Step> Steps)>> ReadAsync(
        HttpRequest http,
        JsonBody json,
        Limits limits
    )
    {
        using var body = await RequestBody.ReadAsync(http, limits.BatchBytes);
        var steps = StepRequest.Require(json.Parse<SharedBatchRequest>(body.Bytes.Span).Rounds, limits);
        return
        [
            .. steps
                .Select(
                    (step, place) =>
                        (Id: SessionOf(step, place + 1), Step: step.ToStep() with { Place = ("Step", place + 1) })
                )
                .GroupBy(
                    entry => entry.Id,
                    entry => entry.Step,
                    (id, own) => (id, own.ToList()),
                    StringComparer.Ordinal
                ),
        ];
    }

    private static string SessionOf(SharedStepRequest step, int number)
    {
        try
        {
            Names.CheckKey(
                step.Session ?? throw RefusalException.Invalid("session is missing; every step names its session."),
                "session",
                Limits.None
            );
            return step.Session;
        }
        catch (RefusalException refusal)
        {
            throw refusal.At($"Step {number}");
        }
    }
}
