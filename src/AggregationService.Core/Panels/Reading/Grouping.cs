using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Scores;

namespace AggregationService.Core.Panels.Reading;

/// <summary>The orders of series. All but the first put the worst first.</summary>
internal enum SeriesOrder
{
    Arrival,
    RelativeLoss,
    Growth,
}

/// <summary>
/// Splits a panel's scores by horizon, origin or series. Each list is lazy, so a page of it costs little.
/// </summary>
internal static class Grouping
{
    public static IEnumerable<ScoreGroup> ByHorizon(this ScoreView view)
    {
        var cells = view.IsWindow
            ? view.Origins.SelectMany(record => record.Cells.Values).ToLookup(cell => cell.Times.Horizon)
            : null;
        return from horizon in view.Book.Ledger.Horizons
            let forecasts = cells?[horizon.Key].Sum(cell => cell.Forecasts) ?? horizon.Value.Forecasts
            where forecasts > 0
            select ScoreGroup.Of(horizon.Value.Tallies[view.IsWindow], view.Panel) with
            {
                Horizon = horizon.Key,
                Forecasts = forecasts,
            };
    }

    /// <summary>Oldest first, from an origin on.</summary>
    public static IEnumerable<ScoreGroup> ByOrigin(this ScoreView view, long first = long.MinValue) =>
        from record in view.Book.Origins.Between(Math.Max(view.FirstOrigin, first))
        where record.Forecasts > 0
        select ScoreGroup.Of(record.Total(), view.Panel) with
        {
            Origin = record.Origin,
            Forecasts = record.Forecasts,
            Sent = SentAt(record, view),
        };

    /// <param name="view">The scores.</param>
    /// <param name="order">The order.</param>
    /// <param name="search">Text that a series' name must hold, in any letter case.</param>
    /// <param name="skip">The series to pass over.</param>
    /// <param name="take">The most to give.</param>
    public static List<ScoreGroup> BySeries(this ScoreView view, SeriesOrder order, string? search, int skip, int take)
    {
        var names = view.Panel.Series;
        var ranks = RanksOf(view);
        var all = view.Scope.Series is { } name ? [names.Find(name)] : Enumerable.Range(0, names.Count);
        var found = all.Where(series =>
            search is null || names[series].Contains(search, StringComparison.OrdinalIgnoreCase)
        );

        // A series that has no figure is NaN, which sorts below every number.
        var ordered = order switch
        {
            SeriesOrder.RelativeLoss => found.OrderByDescending(series => ranks[series].RelativeLoss(view.IsWindow)),
            SeriesOrder.Growth => found.OrderByDescending(series => ranks[series].Growth),
            _ => found,
        };
        var page = ordered.Skip(skip).Take(take).ToList();
        var groups = new Dictionary<int, ScoreGroup>();
        foreach (var ofShard in page.GroupBy(SlotSet.ShardOf))
        {
            var scores = new ShardScores(view.Book, view.Panel.Plan, ofShard.Key);
            foreach (var series in ofShard)
            {
                var tally = scores[SlotSet.SlotOf(series)][view.IsWindow];
                groups[series] = ScoreGroup.Of(tally, view.Panel, isSeries: true) with
                {
                    Series = names[series],
                    RelativeLoss = SeriesRank.RelativeLossOf(tally),
                    Growth = float.IsNaN(ranks[series].Growth) ? null : ranks[series].Growth,
                };
            }
        }

        return page.ConvertAll(series => groups[series]);
    }

    private static SeriesRank[] RanksOf(ScoreView view)
    {
        var ranks = new SeriesRank[view.Panel.ShardCount * SlotSet.Capacity];
        Array.Fill(ranks, SeriesRank.None);
        foreach (var page in view.Book.Pages.Read(PageRange.Of(PageKind.Ranks)))
        {
            var own = ranks.AsSpan(SlotSet.SeriesAt(page.Key.Shard, 0), SlotSet.Capacity);
            page.Decode(PageFormat.ReadArray<SeriesRank>).CopyTo(own);
            if (view is { IsFromLog: true, Scope: { Last: not null, Horizon: null } })
            {
                MeasureGrowth(view, page.Key.Shard, own);
            }
        }

        return ranks;
    }

    // A window that was scored from the log is its book's whole, and the panel's own book knows what came before.
    private static void MeasureGrowth(ScoreView view, int shard, Span<SeriesRank> ranks)
    {
        var whole = new ShardScores(view.Panel.Book, view.Panel.Plan, shard);
        var window = new ShardScores(view.Book, view.Panel.Plan, shard);
        for (var slot = 0; slot < ranks.Length; slot++)
        {
            var both = new Tallies(whole[slot].Whole, window[slot].Whole);
            ranks[slot] = ranks[slot] with { Growth = SeriesRank.Of(both, view.Panel.Plan.HasErrors).Growth };
        }
    }

    private static Dictionary<string, ExpertAttendance> SentAt(OriginRecord record, ScoreView view) =>
        record
            .Experts.Where(entry => entry.Value.Forecasts > 0)
            .OrderBy(entry => entry.Key)
            .ToDictionary(
                entry => view.Panel.Head.Experts[entry.Key],
                entry => new ExpertAttendance(
                    entry.Value.Forecasts,
                    entry.Value.Screened,
                    entry.Value.Weight.Value / record.Forecasts
                )
            );
}
