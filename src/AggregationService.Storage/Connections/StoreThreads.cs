using System.Diagnostics;
using AggregationService.Core;
using AggregationService.Storage.Capacity;

namespace AggregationService.Storage.Connections;

/// <summary>
/// Runs work that blocks or is long on threads of its own, a few at a time, so that it never starves live rounds of the
/// pool. Work that turns out long is kept to fewer threads still, so that short work always finds one.
/// </summary>
internal sealed class StoreThreads(StorageSettings settings, OverloadSettings overload) : IDisposable
{
    // With the long ones, fewer than the connections of the default pool, so that quick reads always find one.
    private const int ShortThreads = 16;
    private const int FewestLongThreads = 4;

    private const TaskCreationOptions OwnThread =
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;

    private static readonly TimeSpan LongWork = TimeSpan.FromMilliseconds(250);

    [ThreadStatic]
    private static Seat? current;

    private readonly SemaphoreSlim shortLane = new(ShortThreads);
    private readonly SemaphoreSlim longLane = new(Math.Max(FewestLongThreads, overload.LongRequests));

    /// <summary>
    /// Moves the calling work to the long lane. If that is full, the work is stopped, and later run again from its
    /// start, so that it holds no connection or lock while it waits. Only work that can be repeated may call this.
    /// </summary>
    public static void ExpectLong() => current?.MoveToLongLane();

    /// <summary>As <see cref="ExpectLong"/>, if work that began at this timestamp has proved long.</summary>
    public static void NoteWorkSince(long start)
    {
        if (Stopwatch.GetElapsedTime(start) > LongWork)
        {
            ExpectLong();
        }
    }

    /// <param name="work">Gets a token that also ends at the time limit.</param>
    /// <param name="isTimed">Off for work that has a limit of its own, or takes as long as its data is.</param>
    /// <param name="cancellation">Ends when the client leaves.</param>
    public async Task<T> RunAsync<T>(Func<CancellationToken, T> work, bool isTimed, CancellationToken cancellation)
    {
        try
        {
            return await RunInAsync(shortLane, work, isTimed, cancellation);
        }
        catch (LongLaneFullException)
        {
            return await RunInAsync(longLane, work, isTimed, cancellation);
        }
    }

    public void Dispose()
    {
        shortLane.Dispose();
        longLane.Dispose();
    }

    private async Task<T> RunInAsync<T>(
        SemaphoreSlim lane,
        Func<CancellationToken, T> work,
        bool isTimed,
        CancellationToken cancellation
    )
    {
        if (!await lane.WaitAsync(overload.Patience, cancellation))
        {
            throw OverloadedException.AfterWaitingFor("other work on the store", overload.Patience);
        }

        using var seat = new Seat(lane, longLane);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(isTimed ? TimeSpan.FromSeconds(settings.WorkSeconds) : Timeout.InfiniteTimeSpan);
        try
        {
            return await Task.Factory.StartNew(Run, CancellationToken.None, OwnThread, TaskScheduler.Default);
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw RefusalException.TooLarge(
                $"This request needs more than {settings.WorkSeconds} seconds of work, which is the limit "
                    + "(Storage__WorkSeconds). Nothing was changed; send less at a time, or raise the limit."
            );
        }

        T Run()
        {
            current = seat;
            return work(limit.Token);
        }
    }

    /// <summary>A place in one of the lanes.</summary>
    private sealed class Seat(SemaphoreSlim lane, SemaphoreSlim longLane) : IDisposable
    {
        public void MoveToLongLane()
        {
            if (lane == longLane)
            {
                return;
            }

            if (!longLane.Wait(0))
            {
                throw new LongLaneFullException();
            }

            lane.Release();
            lane = longLane;
        }

        public void Dispose() => lane.Release();
    }

    private sealed class LongLaneFullException : Exception;
}
