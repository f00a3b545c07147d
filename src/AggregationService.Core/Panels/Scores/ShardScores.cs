using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Scores;

/// <summary>The scores of a shard's series, and its changes to the wider scores until it hands them on.</summary>
internal sealed class ShardScores(Scorebook book, PanelPlan plan, int shard)
{
    private const int BytesInMemoryPerByte = 6;

    private readonly Grade grade = new(plan.Game);
    private readonly Dictionary<long, OriginRecord> changes = [];
    private readonly Tallies?[] edited = new Tallies[SlotSet.Capacity];
    private RelativeLosses wholeChange = new();
    private RelativeLosses windowChange = new();
    private SlotPage? stored;

    public long Bytes => BytesInMemoryPerByte * (stored?.Bytes ?? 0);

    private PageKey Key => new(PageKind.Scores, shard);

    private SlotPage Stored
    {
        get
        {
            stored ??= book.Pages.Find(Key, SlotPage.Read) ?? new SlotPage();
            return stored;
        }
    }

    public Tallies this[int slot] =>
        edited[slot] ?? (Stored.Filled.Has(slot) ? Tallies.Read(PageFormat.Reader(Stored[slot])) : new Tallies());

    /// <summary>Counts a forecast as made, or with the sign −1 as withdrawn.</summary>
    public void Count(Block block, LoggedForecast forecast, int sign) =>
        ChangeTo(block).Count(block.Times, forecast, sign);

    /// <summary>Scores a forecast against an outcome, or with the sign −1 takes that score out.</summary>
    public void Score(Block block, int slot, LoggedForecast forecast, double[] outcome, int sign)
    {
        grade.Mark(forecast, outcome);
        ChangeTo(block).CellOf(block.Times).Tally.Add(grade, sign);
        var series = Edit(slot);
        Add(series.Whole, sign);
        if (block.Origin >= book.Ledger.WindowStart)
        {
            Add(series.Window, sign);
        }
    }

    /// <summary>Counts and scores some of a block's forecasts, or takes them out.</summary>
    public void Add(Block block, SlotSet slots, OutcomePage? outcomes, int sign)
    {
        foreach (var slot in block.Filled & slots)
        {
            var forecast = block[slot];
            Count(block, forecast, sign);
            if (outcomes?.Current(slot) is { } outcome)
            {
                Score(block, slot, forecast, outcome, sign);
            }
        }
    }

    /// <summary>Puts a block's scored forecasts into the series' windows, or takes them out.</summary>
    public void MoveWindow(Block block, OutcomePage outcomes, int sign)
    {
        foreach (var slot in block.Filled & outcomes.Filled)
        {
            if (outcomes.Current(slot) is { } outcome)
            {
                grade.Mark(block[slot], outcome);
                Add(Edit(slot).Window, sign);
            }
        }
    }

    /// <summary>Has every series that has scores saved again, with the figures by which it is sorted.</summary>
    public void Rerank()
    {
        foreach (var slot in Stored.Filled)
        {
            Edit(slot);
        }
    }

    /// <summary>Hands the changes by origin on to the scorebook.</summary>
    public void Post()
    {
        foreach (var change in changes.Values)
        {
            book.Add(change);
        }

        changes.Clear();
    }

    public void Save()
    {
        Post();
        if (Array.TrueForAll(edited, series => series is null))
        {
            return;
        }

        var ranksKey = new PageKey(PageKind.Ranks, shard);
        var ranks = book.Pages.Find(ranksKey, PageFormat.ReadArray<SeriesRank>);
        ranks ??= [.. Enumerable.Repeat(SeriesRank.None, SlotSet.Capacity)];
        for (var slot = 0; slot < edited.Length; slot++)
        {
            if (edited[slot] is { } series)
            {
                Stored[slot] = PageFormat.Bytes(series, static (writer, series) => series.Write(writer));
                AddRelative(series, 1);
                ranks[slot] = SeriesRank.Of(series, plan.HasErrors);
            }
        }

        book.Pages.Write(Key, Stored.Write);
        book.Pages.Write(ranksKey, writer => writer.WriteArray(ranks));
        book.Add(wholeChange, windowChange);
        wholeChange = new();
        windowChange = new();
        Array.Clear(edited);
    }

    private void Add(Tally tally, int sign)
    {
        tally.Add(grade, sign);
        if (sign < 0 && tally.IsBlurredBy(grade))
        {
            book.Ledger.IsBlurred = true;
        }
    }

    // A series' old part in the relative losses leaves at its first edit, and its new part enters when it is saved.
    private Tallies Edit(int slot)
    {
        if (edited[slot] is not { } series)
        {
            series = this[slot];
            edited[slot] = series;
            AddRelative(series, -1);
        }

        return series;
    }

    private void AddRelative(Tallies series, int sign)
    {
        wholeChange.Add(series.Whole, sign);
        windowChange.Add(series.Window, sign);
    }

    private OriginRecord ChangeTo(Block block)
    {
        if (!changes.TryGetValue(block.Origin, out var change))
        {
            change = new OriginRecord(block.Times.Origin);
            changes.Add(block.Origin, change);
        }

        return change;
    }
}
