using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Tests.Access;

public sealed class StoreThreadsTests
{
    [Fact]
    public async Task However_much_long_work_waits_short_work_finds_a_thread()
    {
        using var threads = new StoreThreads(
            new StorageSettings(),
            new OverloadSettings { LongRequests = 2, QueueSeconds = 90 }
        );
        using var release = new ManualResetEventSlim();
        var running = 0;
        var replays = Enumerable
            .Range(0, 24)
            .Select(number =>
                threads.RunAsync(
                    limit =>
                    {
                        StoreThreads.ExpectLong();
                        Interlocked.Increment(ref running);
                        release.Wait(limit);
                        return number;
                    },
                    isTimed: true,
                    default
                )
            )
            .ToList();
        await Faults.Eventually.HoldsAsync(() => Volatile.Read(ref running) >= 4, "the long lane to fill");

        Assert.Equal(4, await threads.RunAsync(_ => Volatile.Read(ref running), isTimed: true, default));

        release.Set();
        Assert.Equal(Enumerable.Range(0, 24), await Task.WhenAll(replays));
    }
}
