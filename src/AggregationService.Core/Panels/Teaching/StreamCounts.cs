using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>How many forecasts each series of a shard has had at each horizon.</summary>
internal sealed class StreamCounts
{
    private readonly SortedList<long, long[]> counts = [];

    public bool IsChanged { get; private set; }

    public static StreamCounts Read(BinaryReader reader)
    {
        var read = new StreamCounts();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            read.counts.Add(reader.ReadInt64(), reader.ReadEach(reader.Read7BitEncodedInt64));
        }

        return read;
    }

    public long Of(long horizon, int slot) => counts.TryGetValue(horizon, out var bySlot) ? bySlot[slot] : 0;

    public void Set(long horizon, int slot, long count)
    {
        if (!counts.TryGetValue(horizon, out var bySlot))
        {
            bySlot = new long[SlotSet.Capacity];
            counts.Add(horizon, bySlot);
        }

        bySlot[slot] = count;
        IsChanged = true;
    }

    /// <summary>Raises the counts to cover a block's forecasts.</summary>
    public void Include(Block block)
    {
        foreach (var slot in block.Filled)
        {
            Set(block.Horizon, slot, Math.Max(Of(block.Horizon, slot), block[slot].Index));
        }
    }

    /// <summary>Takes back the indices of a block's forecasts, where no later one has been given.</summary>
    public void Exclude(Block block)
    {
        foreach (var slot in block.Filled)
        {
            var count = Of(block.Horizon, slot);
            Set(block.Horizon, slot, count == block[slot].Index ? count - 1 : count);
        }
    }

    /// <summary>The series that have had a forecast at a horizon.</summary>
    public SlotSet Having(long horizon) =>
        Enumerable
            .Range(0, SlotSet.Capacity)
            .Where(slot => Of(horizon, slot) > 0)
            .Aggregate(default(SlotSet), (having, slot) => having.With(slot));

    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt(counts.Count);
        foreach (var (horizon, bySlot) in counts)
        {
            writer.Write(horizon);
            writer.WriteEach(bySlot, writer.Write7BitEncodedInt64);
        }

        IsChanged = false;
    }
}
