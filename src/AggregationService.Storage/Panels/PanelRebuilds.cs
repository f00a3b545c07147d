using AggregationService.Core;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;

namespace AggregationService.Storage.Panels;

/// <summary>
/// The rebuilds of damaged panels that are under way. Each outlives the request that began it, and later requests join
/// it, so it comes to an end however soon clients give up.
/// </summary>
internal sealed class PanelRebuilds(StorageSettings settings, MemoryBudget memory)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, Task> running = new(StringComparer.Ordinal);

    /// <summary>Waits for the panel's rebuild, for as long as a request may work.</summary>
    public async Task JoinAsync(string id, Func<Task> rebuild, CancellationToken cancellation)
    {
        try
        {
            await Find(id, rebuild).WaitAsync(TimeSpan.FromSeconds(settings.WorkSeconds), cancellation);
        }
        catch (TimeoutException)
        {
            throw new StillRebuildingException(
                $"The panel {RefusalException.Quote(id)} is being rebuilt from its log. "
                    + "Nothing was changed; send the request again later."
            );
        }
    }

    private Task Find(string id, Func<Task> rebuild)
    {
        lock (gate)
        {
            if (!running.TryGetValue(id, out var task))
            {
                task = Task.Run(() => RunAsync(id, rebuild));
                running[id] = task;
            }

            return task;
        }
    }

    private async Task RunAsync(string id, Func<Task> rebuild)
    {
        try
        {
            using var claim = new MemoryClaim(memory, CancellationToken.None);
            await rebuild();
        }
        finally
        {
            lock (gate)
            {
                running.Remove(id);
            }
        }
    }
}
