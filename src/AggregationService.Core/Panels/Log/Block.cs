using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Log;

/// <summary>What the forecasts of one target from one origin have in common.</summary>
/// <param name="Origin">When they were made.</param>
/// <param name="Target">The time that they are for.</param>
/// <param name="Horizon">The one less the other, in the panel's unit.</param>
/// <param name="Tick">The panel's <see cref="PanelHead.Tick"/> when the first of them came.</param>
internal sealed record BlockTimes(Moment Origin, Moment Target, long Horizon, long Tick);

/// <summary>
/// A shard's forecasts of one target from one origin. A night's forecasts and a night's outcomes each touch whole
/// blocks, and read nothing that they do not need.
/// </summary>
internal sealed class Block(BlockTimes times, int size, SlotPage entries)
{
    public BlockTimes Times => times;

    public long Origin => times.Origin.Instant;

    public long Target => times.Target.Instant;

    public long Horizon => times.Horizon;

    public SlotPage Entries => entries;

    public SlotSet Filled => entries.Filled;

    public LoggedForecast this[int slot]
    {
        get => LoggedForecast.Read(entries[slot], size);
        set => entries[slot] = value.ToBytes();
    }

    public static Block Read(BinaryReader reader, int size)
    {
        var times = new BlockTimes(reader.ReadMoment(), reader.ReadMoment(), reader.ReadInt64(), reader.ReadInt64());
        return new Block(times, size, SlotPage.Read(reader));
    }

    public PageKey KeyIn(int shard) => new(PageKind.Forecasts, shard, Target, Origin);

    public void Write(BinaryWriter writer)
    {
        writer.Write(times.Origin);
        writer.Write(times.Target);
        writer.Write(times.Horizon);
        writer.Write(times.Tick);
        entries.Write(writer);
    }
}
