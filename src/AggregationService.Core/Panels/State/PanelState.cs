using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.Teaching;

namespace AggregationService.Core.Panels.State;

/// <summary>
/// A panel as one request sees it. It changes only its buffer of pages, so after a refusal it is simply dropped.
/// </summary>
internal sealed class PanelState
{
    private SeriesNames? series;
    private Scorebook? book;

    /// <param name="plan">Its configuration.</param>
    /// <param name="pages">Its pages.</param>
    /// <param name="limits">The limits on what comes in.</param>
    /// <param name="knownSeries">
    /// The series' names from an earlier request, which are used if they are still right.
    /// </param>
    public PanelState(PanelPlan plan, PageBuffer pages, Limits limits, SeriesNames? knownSeries = null)
    {
        Plan = plan;
        Pages = pages;
        Limits = limits;
        Head = pages.Find(PanelHead.Key, PanelHead.Read) ?? PanelHead.New(plan);
        series = knownSeries?.Stamp == Head.SeriesStamp ? knownSeries : null;
        Shards = new Shards(this);
        Agendas = new(pages, PageKind.Agenda, Agenda.Read);
        PoolParts = new(pages, PageKind.Pool, reader => PoolPart.Read(reader, plan.NewPool()));
    }

    public PanelPlan Plan { get; }

    public PageBuffer Pages { get; }

    public Limits Limits { get; }

    public PanelHead Head { get; }

    public Shards Shards { get; }

    public PerShard<Agenda> Agendas { get; }

    public PerShard<PoolPart> PoolParts { get; }

    /// <summary>Stops long work. The state must then be dropped.</summary>
    public CancellationToken Cancellation { get; init; }

    public PanelCalendar Calendar => Head.Calendar(Plan);

    public int ShardCount => SlotSet.ShardOf(Head.SeriesCount + SlotSet.Capacity - 1);

    /// <summary>The first origin that has not been trimmed.</summary>
    public long FirstKept => Head.TrimmedOrigin?.Instant + 1 ?? long.MinValue;

    public SeriesNames? SeriesIfRead => series;

    public SeriesNames Series
    {
        get
        {
            series ??= SeriesNames.Read(Pages, Head);
            return series;
        }
    }

    public Scorebook Book => LazyInitializer.EnsureInitialized(ref book, () => new Scorebook(Pages));

    /// <summary>A panel that has nothing in it yet.</summary>
    public static PanelState Empty(PanelPlan plan) => new(plan, new PageBuffer(new MemoryPages()), Limits.None);

    public void AddSeries(IReadOnlyList<string> names)
    {
        if (names.Count > 0)
        {
            Limits.CheckCount((long)Series.Count + names.Count, Limits.Series, "series in this panel");
            series = Series.With(names, Pages, Head);
        }
    }

    /// <summary>The same panel read afresh from the pages, as they stand after a <see cref="Save"/>.</summary>
    public PanelState Reopen(PanelPlan? plan = null) =>
        new(plan ?? Plan, Pages, Limits, series) { Cancellation = Cancellation };

    /// <summary>Writes what is in memory to the pages.</summary>
    public void Save()
    {
        MoveWindow();
        Shards.Save();
        Book.Save(Calendar);
        foreach (var (shard, agenda) in Agendas.InMemory.Where(entry => entry.Value.IsChanged))
        {
            Pages.Write(new PageKey(PageKind.Agenda, shard), agenda.Write);
        }

        foreach (var (shard, part) in PoolParts.InMemory.Where(entry => entry.Value.IsChanged))
        {
            Pages.Write(new PageKey(PageKind.Pool, shard), part.Write);
        }

        SaveHead();
    }

    public void SaveHead() => Pages.Write(PanelHead.Key, Head.Write);

    /// <summary>
    /// Keeps the window on the last scored origins. An origin that enters or leaves is scored again from the log.
    /// </summary>
    private void MoveWindow()
    {
        if (!Book.MayHaveMoved)
        {
            return;
        }

        Book.MayHaveMoved = false;
        var (moved, sign) = Book.MoveWindow(Book.StartOfLast(Ledger.WindowLength, FirstKept) ?? long.MaxValue);
        if (moved.Count > 0)
        {
            Shards.VisitAll(shard => moved.ForEach(record => MoveWindow(shard, record, sign)));
        }
    }

    private static void MoveWindow(Shard shard, OriginRecord record, int sign)
    {
        shard.Log.Relieve();
        var scored = record.Cells.Where(cell => cell.Value.Tally.Rounds > 0).Select(cell => cell.Key).ToList();
        shard.Log.PrefetchOutcomes(scored);
        foreach (var block in shard.Log.BlocksFrom(record.Origin.Instant, scored))
        {
            if (shard.Log.OutcomesOf(block.Target) is { } outcomes)
            {
                shard.Scores.MoveWindow(block, outcomes, sign);
            }
        }
    }
}
