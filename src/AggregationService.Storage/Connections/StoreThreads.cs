using AggregationService.Core;

namespace AggregationService.Storage.Connections;

/// <summary>
/// Runs work that blocks or is long on threads of its own, a few at a time, so that it never starves live rounds of the
/// pool.
/// </summary>
internal sealed class StoreThreads(StorageSettings settings) : IDisposable
{
    // Fewer than the connections of the default pool, so that quick reads always find one.
    private const int MostAtOnce = 16;

    private readonly SemaphoreSlim slots = new(MostAtOnce);

    /// <param name="work">Gets a token that also ends at the time limit.</param>
    /// <param name="isTimed">Off for work whose pace the client sets, such as a download.</param>
    /// <param name="cancellation">Ends when the client leaves.</param>
    public async Task<T> RunAsync<T>(Func<CancellationToken, T> work, bool isTimed, CancellationToken cancellation)
    {
        await slots.WaitAsync(cancellation);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            limit.CancelAfter(isTimed ? TimeSpan.FromSeconds(settings.WorkSeconds) : Timeout.InfiniteTimeSpan);
            const TaskCreationOptions OwnThread =
                TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;
            return await Task.Factory.StartNew(
                () => work(limit.Token),
                CancellationToken.None,
                OwnThread,
                TaskScheduler.Default
            );
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw RefusalException.TooLarge(
                $"This request needs more than {settings.WorkSeconds} seconds of work, "
                    + "which is the limit (Storage__WorkSeconds). Nothing was changed; send less at a time."
            );
        }
        finally
        {
            slots.Release();
        }
    }

    public void Dispose() => slots.Dispose();
}
