using AggregationService.Core;

namespace AggregationService.Storage.Capacity;

/// <summary>
/// Shares out the process's memory among requests. Each says what it is about to need, through its
/// <see cref="MemoryClaim"/>, and then goes on, waits for others to finish, or is refused.
/// </summary>
internal sealed class MemoryBudget(long capacity, TimeSpan patience)
{
    public const long Megabyte = 1024 * 1024;

    // Small claims may overdraw a little, so that ordinary requests never wait for large ones.
    public const long SmallClaim = 16 * Megabyte;
    private const double Overdraft = 0.05;

    // The rest is for the runtime, and for the collector to work in.
    private const double UsableShare = 0.8;

    private readonly Lock gate = new();
    private TaskCompletionSource freed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long taken;
    private long takenByWaiters;
    private int waiters;

    public static MemoryBudget For(OverloadSettings settings, long cacheBytes)
    {
        var heap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        var usable = (long)(UsableShare * (heap - Math.Min(cacheBytes, heap / 4)));
        return new MemoryBudget(settings.MemoryMegabytes * Megabyte ?? usable, settings.Patience);
    }

    public long Capacity => capacity;

    public RefusalException TooLarge() =>
        RefusalException.TooLarge(
            $"This request needs more than the {capacity / Megabyte} MB of memory that the service has for requests. "
                + "Send less at a time, or give the service more memory (Overload__MemoryMegabytes)."
        );

    /// <summary>Whether others hold little, so that a lack of memory is this claim's own doing.</summary>
    public bool IsAlone(MemoryClaim claim)
    {
        lock (gate)
        {
            return taken - claim.Bytes <= SmallClaim;
        }
    }

    public async ValueTask TakeAsync(MemoryClaim claim, long bytes, CancellationToken cancellation)
    {
        var start = TimeProvider.System.GetTimestamp();
        while (TakeOrQueue(claim, bytes) is var (change, held))
        {
            try
            {
                var left = patience - TimeProvider.System.GetElapsedTime(start);
                await change.WaitAsync(left > TimeSpan.Zero ? left : TimeSpan.Zero, cancellation);
            }
            catch (TimeoutException)
            {
                throw OverloadedException.AfterWaitingFor("memory", patience);
            }
            finally
            {
                LeaveQueue(held);
            }
        }
    }

    public void Return(MemoryClaim claim, long bytes)
    {
        lock (gate)
        {
            var returned = Math.Min(bytes, claim.Bytes);
            claim.Bytes -= returned;
            taken -= returned;
            if (waiters > 0)
            {
                freed.SetResult();
                freed = new(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    /// <summary>
    /// Null once the bytes are taken. Otherwise what to wait for, and what the claim holds meanwhile.
    /// </summary>
    private (Task Change, long Held)? TakeOrQueue(MemoryClaim claim, long bytes)
    {
        lock (gate)
        {
            // Work that was left to go on alone after its request has nobody to give its memory back.
            if (claim.IsEnded)
            {
                throw new OperationCanceledException();
            }

            var wanted = claim.Bytes + bytes;
            if (wanted > capacity)
            {
                throw TooLarge();
            }

            if (taken + bytes <= (wanted <= SmallClaim ? capacity * (1 + Overdraft) : capacity))
            {
                claim.Bytes = wanted;
                taken += bytes;
                return null;
            }

            // Two that each wait for what the other holds would both wait in vain, so the later one gives way.
            if (claim.Bytes > SmallClaim && takenByWaiters + wanted > capacity)
            {
                throw new OverloadedException("Other large requests hold the memory that this one needs.");
            }

            waiters++;
            takenByWaiters += claim.Bytes;
            return (freed.Task, claim.Bytes);
        }
    }

    private void LeaveQueue(long held)
    {
        lock (gate)
        {
            waiters--;
            takenByWaiters -= held;
        }
    }
}
