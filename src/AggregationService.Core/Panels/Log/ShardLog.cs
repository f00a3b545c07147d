using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Log;

/// <summary>One shard's forecasts and outcomes: those in memory, over those in the pages.</summary>
internal sealed class ShardLog(PageBuffer pages, PanelHead head, int shard, int size)
{
    private const long MostBytesKept = 16 << 20;

    private readonly Dictionary<long, SortedList<long, Block>> blocks = [];
    private readonly HashSet<long> completeTargets = [];
    private readonly Dictionary<long, OutcomePage?> outcomes = [];
    private long bytesRead;

    /// <summary>The bytes of the pages in memory.</summary>
    public long Bytes => bytesRead + BytesAdded;

    /// <summary>The bytes of the entries that were added to those pages.</summary>
    private long BytesAdded { get; set; }

    /// <summary>The forecasts of a target, by origin.</summary>
    public IList<Block> BlocksOf(long target)
    {
        if (completeTargets.Add(target))
        {
            Remember(pages.Read(PageRange.Of(PageKind.Forecasts, shard, target, target)));
        }

        return BlocksInMemory(target).Values;
    }

    /// <summary>The forecasts from an origin, by target.</summary>
    /// <param name="origin">The origin.</param>
    /// <param name="targets">All the targets that it has in any shard, in order.</param>
    public List<Block> BlocksFrom(long origin, IList<long> targets)
    {
        if (targets.Any(target => !completeTargets.Contains(target) && InMemory(target, origin) is null))
        {
            Remember(
                pages.Read(PageRange.Of(PageKind.Forecasts, shard, targets[0], targets[^1]) with { Minor = origin })
            );
        }

        return [.. targets.Select(target => InMemory(target, origin)).OfType<Block>()];
    }

    /// <summary>A block that is known not to exist yet.</summary>
    public Block Add(BlockTimes times)
    {
        var block = new Block(times, size, new SlotPage());
        BlocksInMemory(block.Target).Add(block.Origin, block);
        return block;
    }

    public void Put(Block block, int slot, LoggedForecast forecast)
    {
        block[slot] = forecast;
        BytesAdded += block.Entries[slot].Count;
    }

    public void Remove(Block block)
    {
        BlocksInMemory(block.Target).Remove(block.Origin);
        pages.Delete(block.KeyIn(shard));
    }

    /// <summary>Every target that has forecasts, from one on.</summary>
    public List<long> Targets(long from = long.MinValue, long to = long.MaxValue)
    {
        Save();
        return [.. pages.Keys(PageRange.Of(PageKind.Forecasts, shard, from, to)).Select(key => key.Major).Distinct()];
    }

    /// <summary>Every block, by target and origin. Each may be changed until the next is asked for.</summary>
    public IEnumerable<Block> AllBlocks()
    {
        foreach (var target in Targets())
        {
            Relieve();
            foreach (var block in BlocksOf(target).ToArray())
            {
                yield return block;
            }
        }
    }

    public OutcomePage? OutcomesOf(long target)
    {
        if (target > head.LastReported)
        {
            return null;
        }

        if (!outcomes.TryGetValue(target, out var page))
        {
            page = pages.Find(new PageKey(PageKind.Outcomes, shard, target), OutcomePage.Read);
            outcomes[target] = page;
            bytesRead += page?.Entries.Bytes ?? 0;
        }

        return page;
    }

    /// <summary>Fetches the outcomes of several targets, which are in order, in one visit.</summary>
    public void PrefetchOutcomes(IEnumerable<long> targets)
    {
        var wanted = targets.Where(target => target <= head.LastReported && !outcomes.ContainsKey(target)).ToList();
        if (wanted.Count < 2)
        {
            return;
        }

        wanted.ForEach(target => outcomes[target] = null);
        foreach (var page in pages.Read(PageRange.Of(PageKind.Outcomes, shard, wanted[0], wanted[^1])))
        {
            if (outcomes.GetValueOrDefault(page.Key.Major) is null)
            {
                outcomes[page.Key.Major] = page.Decode(OutcomePage.Read);
                bytesRead += page.Data?.Length ?? 0;
            }
        }
    }

    public OutcomePage OutcomesToWrite(Moment target)
    {
        var page = OutcomesOf(target.Instant) ?? new OutcomePage(target, new SlotPage());
        outcomes[target.Instant] = page;
        return page;
    }

    public void RemoveOutcomes(long lastTarget)
    {
        Save();
        outcomes.Clear();
        pages.Delete(PageRange.Of(PageKind.Outcomes, shard, to: lastTarget));
    }

    public void Save()
    {
        foreach (var block in blocks.Values.SelectMany(byOrigin => byOrigin.Values))
        {
            if (block.Entries.IsChanged)
            {
                pages.Write(block.KeyIn(shard), block.Write);
            }
        }

        foreach (var page in outcomes.Values)
        {
            if (page is { Entries.IsChanged: true })
            {
                pages.Write(page.KeyIn(shard), page.Write);
            }
        }
    }

    /// <summary>
    /// Keeps a long pass from filling the memory. The caller must hold no page that it means to change.
    /// </summary>
    public void Relieve()
    {
        if (Bytes > MostBytesKept)
        {
            Save();
            blocks.Clear();
            completeTargets.Clear();
            outcomes.Clear();
            bytesRead = 0;
            BytesAdded = 0;
        }
    }

    private Block? InMemory(long target, long origin) => blocks.GetValueOrDefault(target)?.GetValueOrDefault(origin);

    private SortedList<long, Block> BlocksInMemory(long target)
    {
        if (!blocks.TryGetValue(target, out var byOrigin))
        {
            byOrigin = [];
            blocks[target] = byOrigin;
        }

        return byOrigin;
    }

    private void Remember(List<Page> found)
    {
        foreach (var page in found.Where(page => InMemory(page.Key.Major, page.Key.Minor) is null))
        {
            BlocksInMemory(page.Key.Major).Add(page.Key.Minor, page.Decode(reader => Block.Read(reader, size)));
            bytesRead += page.Data?.Length ?? 0;
        }
    }
}
