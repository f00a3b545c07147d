using System.Runtime.ExceptionServices;

namespace AggregationService.Core.Panels.State;

/// <summary>
/// Shares work among the caller and a few threads of its own. The work waits on the store, so on the shared thread pool
/// it would hold up other requests.
/// </summary>
internal static class SideBySide
{
    private static readonly int MostThreads = Math.Min(Environment.ProcessorCount, 8);

    /// <summary>Runs the work for each place. After a failure no more is begun, and that failure is thrown.</summary>
    public static void Run(int count, Action<int> work, CancellationToken cancellation)
    {
        var taken = 0;
        ExceptionDispatchInfo? failure = null;
        var helpers = new Thread[Math.Max(Math.Min(count, MostThreads) - 1, 0)];
        for (var i = 0; i < helpers.Length; i++)
        {
            helpers[i] = new Thread(TakeTurns) { IsBackground = true };
            helpers[i].Start();
        }

        TakeTurns();
        Array.ForEach(helpers, helper => helper.Join());
        failure?.Throw();

        void TakeTurns()
        {
            try
            {
                while (
                    Volatile.Read(ref failure) is null && Interlocked.Increment(ref taken) is var turn && turn <= count
                )
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(turn - 1);
                }
            }
            catch (Exception caught)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(caught), null);
            }
        }
    }
}
