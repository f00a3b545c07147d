namespace AggregationService.Core.Panels.State;

/// <summary>A request's shards. It keeps as many in memory as fit a budget, and saves and forgets the others.</summary>
internal sealed class Shards(PanelState panel)
{
    private const long MostBytesKept = 64 << 20;

    private readonly Lock gate = new();
    private readonly Dictionary<int, (Shard Shard, long Bytes)> kept = [];
    private long bytesKept;

    /// <summary>Works on some shards, side by side.</summary>
    public void Visit(IReadOnlyList<int> indices, Action<Shard> work) =>
        SideBySide.Run(indices.Count, place => Visit(indices[place], work), panel.Cancellation);

    public void VisitAll(Action<Shard> work) => Visit([.. Enumerable.Range(0, panel.ShardCount)], work);

    public void Visit(int index, Action<Shard> work)
    {
        var shard = Take(index);
        work(shard);
        shard.Scores.Post();
        if (!TryKeep(shard))
        {
            shard.Save();
        }
    }

    /// <summary>Saves those in memory, and forgets them.</summary>
    public void Save()
    {
        var shards = kept.Values.Select(entry => entry.Shard).ToList();
        kept.Clear();
        bytesKept = 0;
        SideBySide.Run(shards.Count, place => shards[place].Save(), panel.Cancellation);
    }

    private Shard Take(int index)
    {
        lock (gate)
        {
            if (!kept.Remove(index, out var entry))
            {
                return new Shard(panel, index);
            }

            bytesKept -= entry.Bytes;
            return entry.Shard;
        }
    }

    private bool TryKeep(Shard shard)
    {
        var bytes = shard.Bytes;
        lock (gate)
        {
            if (bytesKept + bytes > MostBytesKept)
            {
                return false;
            }

            bytesKept += bytes;
            kept.Add(shard.Index, (shard, bytes));
            return true;
        }
    }
}
