using AggregationService.Core;

namespace AggregationService.Storage.Connections;

/// <summary>
/// Lets concurrent requests share a trip to the database. Nobody waits for company: a request leaves at once if no trip
/// is under way, and otherwise with all who gathered meanwhile.
/// </summary>
/// <param name="connection">Watches each trip. If the store stalls, all aboard and all who wait are told.</param>
/// <param name="lanes">The most trips under way at once.</param>
/// <param name="sizeOf">About the bytes that a request sends.</param>
/// <param name="travel">Makes one trip, and answers the requests in order.</param>
internal sealed class SharedTrips<TRequest, TReply>(
    StoreConnection connection,
    int lanes,
    Func<TRequest, long> sizeOf,
    Func<IReadOnlyList<TRequest>, Task<TReply[]>> travel
)
{
    private const int MostRequests = 512;
    private const long MostBytes = 4 * 1024 * 1024;

    // A trip costs the database as much as several writes, so a second one at once pays only for a crowd.
    private const int Crowd = 64;

    private readonly Lock gate = new();
    private readonly Queue<(TRequest Request, long Size, TaskCompletionSource<TReply> Reply)> waiting = new();
    private long waitingBytes;
    private int busyLanes;

    public Task<TReply> SendAsync(TRequest request)
    {
        var reply = new TaskCompletionSource<TReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        var size = sizeOf(request);
        lock (gate)
        {
            waiting.Enqueue((request, size, reply));
            waitingBytes += size;
            if (!NeedsLane())
            {
                return reply.Task;
            }

            busyLanes++;
        }

        // Through the pool's shared queue, so that requests which are ready to run get aboard first.
        ThreadPool.UnsafeQueueUserWorkItem(static trips => _ = trips.RunLaneAsync(), this, preferLocal: false);
        return reply.Task;
    }

    private bool NeedsLane() =>
        busyLanes == 0 ? waiting.Count > 0 : busyLanes < lanes && (waiting.Count >= Crowd || waitingBytes >= MostBytes);

    private async Task RunLaneAsync()
    {
        while (Board() is var (requests, replies))
        {
            await TravelAsync(requests, replies);
        }
    }

    private async Task TravelAsync(List<TRequest> requests, List<TaskCompletionSource<TReply>> replies)
    {
        try
        {
            var answers = await connection.GuardAsync(() => travel(requests));
            for (var i = 0; i < answers.Length; i++)
            {
                replies[i].SetResult(answers[i]);
            }
        }
        catch (RefusalException) when (requests.Count > 1)
        {
            // The store refused what one of them sent. Each goes alone, so that no other fails for that.
            foreach (var (request, reply) in requests.Zip(replies))
            {
                await TravelAsync([request], [reply]);
            }
        }
        catch (Exception failure)
        {
            replies.ForEach(reply => reply.TrySetException(failure));
        }
    }

    private (List<TRequest> Requests, List<TaskCompletionSource<TReply>> Replies)? Board()
    {
        lock (gate)
        {
            busyLanes--;
            if (!NeedsLane())
            {
                return null;
            }

            busyLanes++;
            var requests = new List<TRequest>(Math.Min(waiting.Count, MostRequests));
            var replies = new List<TaskCompletionSource<TReply>>(requests.Capacity);
            for (
                long bytes = 0;
                requests.Count < MostRequests && bytes < MostBytes && waiting.TryDequeue(out var next);
                bytes += next.Size
            )
            {
                requests.Add(next.Request);
                replies.Add(next.Reply);
                waitingBytes -= next.Size;
            }

            return (requests, replies);
        }
    }
}
