using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Reading;

/// <summary>Which of a panel's forecasts to score.</summary>
/// <param name="Last">Only those from the last so many scored origins on.</param>
/// <param name="Series">Only those of this series.</param>
/// <param name="Horizon">Only those of this horizon.</param>
internal sealed record ScoreScope(int? Last = null, string? Series = null, long? Horizon = null)
{
    public bool IsNarrowed => Series is not null || Horizon is not null;
}

/// <summary>
/// The scores of some of a panel's forecasts. The whole panel and its usual window are kept up to date; any other scope
/// is scored from the log into a scorebook of its own, which is then read in the same way.
/// </summary>
/// <param name="Panel">The panel.</param>
/// <param name="Scope">What was asked for.</param>
/// <param name="Book">Where the scores are.</param>
/// <param name="IsWindow">Whether they are the book's window, and not its whole.</param>
/// <param name="FirstOrigin">The first origin that they cover.</param>
internal sealed record ScoreView(PanelState Panel, ScoreScope Scope, Scorebook Book, bool IsWindow, long FirstOrigin)
{
    public bool IsFromLog => Book != Panel.Book;

    public RelativeLosses Relative => IsWindow ? Book.Ledger.WindowRelative : Book.Ledger.WholeRelative;

    public IEnumerable<OriginRecord> Origins => Book.Origins.Between(FirstOrigin);

    public static bool ReadsLog(ScoreScope scope) =>
        scope.IsNarrowed || scope.Last is not (null or Ledger.WindowLength);

    public static ScoreView Of(PanelState panel, ScoreScope scope)
    {
        var book = panel.Book;
        if (!ReadsLog(scope))
        {
            var hasWindow = scope.Last is not null && book.Ledger.WindowStart != long.MaxValue;
            return new(
                panel,
                scope,
                book,
                scope.Last is not null,
                hasWindow ? book.Ledger.WindowStart : panel.FirstKept
            );
        }

        var start = scope.Last is { } last ? book.StartOfLast(last, panel.FirstKept) : null;
        return new(panel, scope, ScoreLog(panel, scope, start ?? panel.FirstKept), false, start ?? panel.FirstKept);
    }

    public static int SeriesOf(PanelState panel, string name) =>
        panel.Series.Find(name) is >= 0 and var series
            ? series
            : throw NotFound($"This panel has no series {Quote(name)}.");

    private static Scorebook ScoreLog(PanelState panel, ScoreScope scope, long firstOrigin)
    {
        int? series = scope.Series is null ? null : SeriesOf(panel, scope.Series);
        var slots = series is { } one ? SlotSet.Of(SlotSet.SlotOf(one)) : SlotSet.All;
        int[] shards = series is { } only ? [SlotSet.ShardOf(only)] : [.. Enumerable.Range(0, panel.ShardCount)];
        var cells = panel.Book.Origins.Between(firstOrigin).SelectMany(record => record.Cells.Values);
        var wanted = cells.Select(cell => cell.Times).Where(times => times.Horizon == (scope.Horizon ?? times.Horizon));
        var byOrigin = wanted.GroupBy(times => times.Origin.Instant, times => times.Target.Instant).ToList();
        var book = new Scorebook(new PageBuffer(new MemoryPages()));
        SideBySide.Run(shards.Length, place => ScoreShard(shards[place]), panel.Cancellation);
        book.Save(panel.Calendar);
        return book;

        void ScoreShard(int shard)
        {
            var log = new ShardLog(panel.Pages, panel.Head, shard, panel.Plan.Game.Size);
            var scores = new ShardScores(book, panel.Plan, shard);
            foreach (var targets in byOrigin)
            {
                panel.Cancellation.ThrowIfCancellationRequested();
                log.Relieve();
                log.PrefetchOutcomes(targets);
                foreach (var block in log.BlocksFrom(targets.Key, [.. targets]))
                {
                    scores.Add(block, slots, log.OutcomesOf(block.Target), 1);
                }
            }

            scores.Save();
        }
    }
}
