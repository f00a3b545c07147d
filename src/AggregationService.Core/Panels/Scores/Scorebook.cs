using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// The scores that are wider than a shard: the ledger, each origin's record, and the evidence for verdicts.
/// </summary>
internal sealed class Scorebook(PageBuffer pages)
{
    private const int OriginsBetweenCheckpoints = 16;

    private static readonly PageKey LedgerKey = new(PageKind.Ledger);

    private readonly Lock gate = new();
    private long firstRescored = long.MaxValue;
    private bool isChanged;

    public PageBuffer Pages => pages;

    public Ledger Ledger { get; } = pages.Find(LedgerKey, Ledger.Read) ?? new Ledger();

    public OriginRecords Origins { get; } = new(pages);

    /// <summary>Whether the set of scored origins, and so the window, may have changed.</summary>
    public bool MayHaveMoved { get; set; }

    /// <summary>Takes a shard's changes to one origin. Thread-safe.</summary>
    public void Add(OriginRecord change)
    {
        lock (gate)
        {
            Ledger.Origins += Origins.Find(change.Origin.Instant) is null ? 1 : 0;
            var record = Origins.Edit(change.Origin);
            var wasScored = record.IsScored;
            record.Add(change);
            Ledger.Add(change);
            MayHaveMoved |= record.IsScored != wasScored;
            firstRescored =
                wasScored || record.IsScored ? Math.Min(firstRescored, change.Origin.Instant) : firstRescored;
            isChanged = true;
        }
    }

    /// <summary>Takes a shard's changes to the relative losses. Thread-safe.</summary>
    public void Add(RelativeLosses whole, RelativeLosses window)
    {
        lock (gate)
        {
            Ledger.WholeRelative.Add(whole);
            Ledger.WindowRelative.Add(window);
            isChanged = true;
        }
    }

    /// <summary>The first of the last so many scored origins, from one on; null if none is scored.</summary>
    public long? StartOfLast(int count, long first) =>
        Origins.LatestFirst(first).Where(record => record.IsScored).Take(count).LastOrDefault()?.Origin.Instant;

    /// <summary>Moves the window, and returns the scored origins that entered (sign 1) or left it (sign −1).</summary>
    public (List<OriginRecord> Moved, int Sign) MoveWindow(long start)
    {
        var sign = start < Ledger.WindowStart ? 1 : -1;
        var between = Origins.Between(Math.Min(start, Ledger.WindowStart), Math.Max(start, Ledger.WindowStart) - 1);
        var moved = between.Where(record => record.IsScored).ToList();
        foreach (var cell in moved.SelectMany(record => record.Cells.Values))
        {
            Ledger.Horizons[cell.Times.Horizon].Tallies.Window.Add(cell.Tally, sign);
        }

        Ledger.WindowStart = start;
        isChanged = true;
        return (moved, sign);
    }

    /// <summary>Drops the record of an origin whose forecasts have all been taken out.</summary>
    public void Withdraw(OriginRecord record, Ledger? cut)
    {
        Origins.Remove(record.Origin.Instant);
        Ledger.Origins--;
        Ledger.Careers.Clear();
        foreach (var (expert, career) in cut?.Careers ?? [])
        {
            Ledger.Careers.Add(expert, career);
        }

        foreach (var earlier in Origins.Between())
        {
            Ledger.NoteCareers(earlier);
        }

        isChanged = true;
    }

    /// <summary>Drops the record of the earliest origin, and keeps its scores.</summary>
    public void Trim(OriginRecord record, PanelCalendar calendar)
    {
        Ledger.TrimmedVerdicts.Add(record, calendar);
        Origins.Remove(record.Origin.Instant);
        pages.Delete(PageRange.Of(PageKind.Verdicts, 0, to: record.Origin.Instant));
        isChanged = true;
    }

    public void Save(PanelCalendar calendar)
    {
        if (firstRescored != long.MaxValue)
        {
            Ledger.Verdicts = WeighAgain(calendar);
            firstRescored = long.MaxValue;
        }

        Origins.Save();
        if (isChanged)
        {
            pages.Write(LedgerKey, Ledger.Write);
            isChanged = false;
        }
    }

    /// <summary>
    /// The evidence depends on the order of origins, so it is weighed again from a checkpoint before the change.
    /// </summary>
    private Verdicts WeighAgain(PanelCalendar calendar)
    {
        pages.Delete(PageRange.Of(PageKind.Verdicts, 0, from: firstRescored));
        var earlier = pages.Read(PageRange.Of(PageKind.Verdicts, 0) with { IsBackwards = true, Most = 1 });
        var verdicts = earlier is [var page] ? page.Decode(Verdicts.Read) : Ledger.TrimmedVerdicts.Copy();
        var first = earlier is [var latest] ? latest.Key.Major + 1 : long.MinValue;
        var weighed = 0;
        foreach (var record in Origins.Between(first).Where(record => record.IsScored))
        {
            verdicts.Add(record, calendar);
            weighed++;
            if (weighed % OriginsBetweenCheckpoints == 0)
            {
                pages.Write(new PageKey(PageKind.Verdicts, 0, record.Origin.Instant), verdicts.Write);
            }
        }

        return verdicts;
    }
}
