using System.Threading.RateLimiting;
using AggregationService.Storage.Capacity;
using Microsoft.AspNetCore.Authorization;

namespace AggregationService.Api.Http;

/// <summary>Marks a route whose every request is long work.</summary>
internal sealed class LongRoute;

/// <summary>
/// Answers overload with 429, and keeps long requests to a few, so that live rounds always have room. A request holds
/// its turn and its memory only while it is worked on, and never while the client sends or reads.
/// </summary>
internal sealed class Admission(OverloadSettings settings, MemoryBudget memory) : IDisposable
{
    private readonly ConcurrencyLimiter all = new(new() { PermitLimit = settings.Requests });
    private readonly ConcurrencyLimiter longWork = new(
        new() { PermitLimit = settings.LongRequests, QueueLimit = settings.LongQueue }
    );

    public static bool HasTurn(HttpContext context) => context.Features.Get<Turn>() is not null;

    public static bool IsLongRoute(HttpContext context) =>
        context.GetEndpoint()?.Metadata.GetMetadata<LongRoute>() is not null;

    /// <summary>
    /// Waits for a turn at long work, which the request keeps until its handler ends. From here on, writing the reply
    /// never waits for the client, and may be synchronous.
    /// </summary>
    public static async Task EnterLongWorkAsync(HttpContext context)
    {
        if (!HasTurn(context))
        {
            var admission = context.RequestServices.GetRequiredService<Admission>();
            var lease = await admission.WaitForTurnAsync(context.RequestAborted);
            context.Features.Set(new Turn(lease, new ReplySpool(context)));
        }
    }

    public async Task AdmitAsync(HttpContext context, RequestDelegate next)
    {
        // Probes must get through, or a busy replica would be taken for a dead one.
        var isExempt = context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        using var lease = isExempt ? null : all.AttemptAcquire();
        if (lease is { IsAcquired: false })
        {
            throw new OverloadedException("Too many requests are under way.");
        }

        var claim = new MemoryClaim(memory, context.RequestAborted);
        var isAnswered = false;
        try
        {
            if (HttpMethods.IsGet(context.Request.Method) && IsLongRoute(context))
            {
                await EnterLongWorkAsync(context);
            }

            await next(context);
            isAnswered = true;
        }
        catch (OutOfMemoryException) when (memory.IsAlone(claim))
        {
            // Claims are estimates. With others under way, the request may fit later, and gets 429.
            throw memory.TooLarge();
        }
        finally
        {
            claim.Dispose();
            if (context.Features.Get<Turn>() is { } turn)
            {
                turn.Lease.Dispose();
                await turn.Reply.FinishAsync(isAnswered);
            }
        }
    }

    public void Dispose()
    {
        all.Dispose();
        longWork.Dispose();
    }

    private async Task<RateLimitLease> WaitForTurnAsync(CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(settings.Patience);
        try
        {
            var lease = await longWork.AcquireAsync(1, deadline.Token);
            return lease.IsAcquired ? lease : throw new OverloadedException("Too many long requests are under way.");
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw OverloadedException.AfterWaitingFor("a turn at long work", settings.Patience);
        }
    }

    private sealed record Turn(RateLimitLease Lease, ReplySpool Reply);
}
