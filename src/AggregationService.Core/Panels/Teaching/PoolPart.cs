using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>A shard's part of the pool.</summary>
/// <param name="sums">What its series contribute.</param>
/// <param name="tick">The latest <see cref="SeriesFold.Tick"/> among them, to which the others are faded.</param>
internal sealed class PoolPart(Pool sums, long tick)
{
    public Pool Sums => sums;

    public long Tick => tick;

    public bool IsChanged { get; set; }

    public static PoolPart Read(BinaryReader reader, Pool? empty)
    {
        var sums = empty ?? throw new DamagedPageException(PageKind.Pool);
        reader.ReadState(sums.Transfer, PageKind.Pool);
        return new PoolPart(sums, reader.ReadInt64());
    }

    /// <summary>
    /// Adds the parts and the surveys up, always in the same order so that no digit depends on threads.
    /// </summary>
    public static Pool Settle(Pool empty, IReadOnlyList<PoolPart> parts, IEnumerable<Pool> surveys)
    {
        var now = parts.Select(part => part.Tick).DefaultIfEmpty().Max();
        foreach (var part in parts)
        {
            empty.Add(part.Sums, Math.Pow(empty.Memory, now - part.Tick));
        }

        foreach (var survey in surveys)
        {
            empty.Add(survey, 1);
        }

        empty.Settle();
        return empty;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteState(sums.Transfer);
        writer.Write(tick);
        IsChanged = false;
    }
}
