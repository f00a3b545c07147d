using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Log;

/// <summary>The facts of a whole panel that its rows refer to.</summary>
internal sealed class PanelHead(Roster experts, Roster features)
{
    public static readonly PageKey Key = new(PageKind.Head);

    public Roster Experts => experts;

    public Roster Features => features;

    /// <summary>Null until it is stated or the first forecasts come.</summary>
    public TimeUnit? Unit { get; set; }

    /// <summary>Whether times are whole numbers; null until the first row comes.</summary>
    public bool? IsNumbered { get; set; }

    /// <summary>The value of each column that says what is forecast. It is the same in every table.</summary>
    public SortedDictionary<string, string> Task { get; } = new(StringComparer.OrdinalIgnoreCase);

    public int SeriesCount { get; set; }

    /// <summary>A hash of the series' names in order, by which a cached copy of them is recognised.</summary>
    public ulong SeriesStamp { get; set; }

    public Moment? LatestOrigin { get; set; }

    /// <summary>How many times the latest origin has moved on.</summary>
    public long Tick { get; set; }

    /// <summary>No outcome has a later target than this.</summary>
    public long LastReported { get; set; } = long.MinValue;

    public bool HasOutcomes => LastReported != long.MinValue;

    /// <summary>The latest origin that was trimmed.</summary>
    public Moment? TrimmedOrigin { get; set; }

    /// <summary>The outcomes of targets up to this one can no longer change.</summary>
    public long TrimmedTarget { get; set; } = long.MinValue;

    /// <summary>The learners at the cut have been taught the targets up to this one.</summary>
    public long CutTarget { get; set; } = long.MinValue;

    /// <summary>The latest origin that was missing when the log was last learned again, if any was.</summary>
    public Moment? RelearnedAfter { get; set; }

    public static PanelHead New(PanelPlan plan) =>
        new(new Roster(plan.Session.Experts ?? []), new Roster([]))
        {
            Unit = plan.Unit,
            IsNumbered = plan.Unit is null ? null : plan.Unit == TimeUnit.Step,
        };

    public static PanelHead Read(BinaryReader reader)
    {
        var experts = new Roster(reader.ReadEach(reader.ReadString));
        var features = new Roster(reader.ReadEach(reader.ReadString));
        var head = new PanelHead(experts, features)
        {
            Unit = reader.ReadArray<byte>() is [var unit] ? (TimeUnit)unit : null,
            IsNumbered = reader.ReadArray<bool>() is [var isNumbered] ? isNumbered : null,
            SeriesCount = reader.ReadInt32(),
            SeriesStamp = reader.ReadUInt64(),
            LatestOrigin = reader.ReadOptionalMoment(),
            Tick = reader.ReadInt64(),
            LastReported = reader.ReadInt64(),
            TrimmedOrigin = reader.ReadOptionalMoment(),
            TrimmedTarget = reader.ReadInt64(),
            CutTarget = reader.ReadInt64(),
            RelearnedAfter = reader.ReadOptionalMoment(),
        };
        foreach (var (column, value) in reader.ReadEach(() => (reader.ReadString(), reader.ReadString())))
        {
            head.Task[column] = value;
        }

        return head;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteEach(Experts.Names, writer.Write);
        writer.WriteEach(Features.Names, writer.Write);
        writer.WriteArray<byte>(Unit is { } unit ? [(byte)unit] : []);
        writer.WriteArray<bool>(IsNumbered is { } isNumbered ? [isNumbered] : []);
        writer.Write(SeriesCount);
        writer.Write(SeriesStamp);
        writer.Write(LatestOrigin);
        writer.Write(Tick);
        writer.Write(LastReported);
        writer.Write(TrimmedOrigin);
        writer.Write(TrimmedTarget);
        writer.Write(CutTarget);
        writer.Write(RelearnedAfter);
        writer.WriteEach(Task, entry =>
        {
            writer.Write(entry.Key);
            writer.Write(entry.Value);
        });
    }

    /// <summary>Before the unit is known there are no horizons, and the lag is 0 or a number of steps.</summary>
    public PanelCalendar Calendar(PanelPlan plan) =>
        new(Unit ?? (IsNumbered == true ? TimeUnit.Step : TimeUnit.Second), plan.Lag);

    public bool IsTrimmed(long origin) => origin <= TrimmedOrigin?.Instant;
}
