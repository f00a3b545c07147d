namespace AggregationService.Storage.Connections;

/// <summary>
/// Tells slow work from a store that has stopped answering. While any work is slow, the store is asked on a new
/// connection; if that gets no answer, it counts as stalled until one does.
/// </summary>
internal sealed class StallWatch(Database database) : IDisposable
{
    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private Task probe = Task.CompletedTask;
    private volatile bool isStalled;
    private volatile bool isDisposed;

    public bool IsStalled => isStalled;

    /// <summary>
    /// Waits for the work to end, in whatever way. False if the store stalls first; the work then goes on unheeded.
    /// </summary>
    public async ValueTask<bool> WaitForAsync(Task work)
    {
        while (true)
        {
            await work.WaitAsync(Slow).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!work.IsCompleted && !isStalled)
            {
                await Task.WhenAny(work, SharedProbe());
            }

            if (work.IsCompleted || isStalled)
            {
                return work.IsCompleted;
            }
        }
    }

    public void Dispose() => isDisposed = true;

    private Task SharedProbe()
    {
        lock (gate)
        {
            if (probe.IsCompleted && !isStalled)
            {
                probe = Task.Run(ProbeAsync);
            }

            return probe;
        }
    }

    private async Task ProbeAsync()
    {
        if (await database.AnswersAsync(Patience))
        {
            // However much work is slow, the store gets a few new connections a second at most.
            await Task.Delay(Pause);
            return;
        }

        isStalled = true;
        _ = AwaitReturnAsync();
    }

    private async Task AwaitReturnAsync()
    {
        try
        {
            do
            {
                await Task.Delay(Pause);
            } while (!isDisposed && !await database.AnswersAsync(Patience));
        }
        finally
        {
            isStalled = false;
        }
    }
}
