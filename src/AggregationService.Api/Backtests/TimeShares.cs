using System.Diagnostics;

namespace AggregationService.Api.Backtests;

/// <summary>A backtest's time. No task gets more than half of what is left, so a slow one costs only its own result.</summary>
internal sealed class TimeShares(int seconds, CancellationToken cancellation)
{
    private readonly long start = Stopwatch.GetTimestamp();

    /// <summary>The time that a task which starts now may take.</summary>
    public TimeSpan Next =>
        TimeSpan.FromSeconds(Math.Max(0, seconds - Stopwatch.GetElapsedTime(start).TotalSeconds) / 2);

    public T Run<T>(Func<CancellationToken, T> task)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(Next);
        try
        {
            return task(limit.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw TooSlow();
        }
    }

    public RefusalException TooSlow() =>
        RefusalException.TooLarge(
            $"It needs more than its share of the {seconds} seconds that a backtest "
                + "may take (Backtests__Seconds); send fewer rounds, experts or configurations."
        );
}
