using AggregationService.Core.Games;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>One run's losses on some rows of a panel.</summary>
/// <param name="Rounds">The rows.</param>
/// <param name="BySeries">The loss of each series.</param>
/// <param name="ByOrigin">The loss at each scored origin, with each row in the scale of its series.</param>
internal sealed record LossProfile(long Rounds, double[] BySeries, double[] ByOrigin)
{
    public double Loss => BySeries.Sum();
}

/// <summary>A scored origin at which the cumulative losses are given.</summary>
/// <param name="Origin">The origin.</param>
/// <param name="Place">Its place among the scored origins, from 0.</param>
internal sealed record OriginMark(Moment Origin, int Place);

/// <summary>
/// What all runs on one panel's history share: which rows are scored, on what, and which origins overlap.
/// </summary>
internal sealed class PanelFrame
{
    private const int MostMarks = 128;

    private readonly Game game;
    private readonly List<ScoredRow> rows = [];
    private readonly long[] blocks;

    public PanelFrame(PanelState panel, PlayResult result)
    {
        var origins = panel.Book.Origins.Between().Where(record => record.IsScored).ToList();
        if (origins.Count == 0)
        {
            throw RefusalException.Invalid(
                "No forecast of this history has an outcome, so there is nothing to rank by."
            );
        }

        var verdicts = new Verdicts();
        var count = Math.Min(origins.Count, MostMarks);
        var places = Enumerable.Range(1, count).Select(mark => (int)((long)mark * origins.Count / count) - 1);
        game = panel.Plan.Game;
        blocks = [.. origins.Select(record => verdicts.BlockOf(record, panel.Calendar))];
        Marks = [.. places.Select(place => new OriginMark(origins[place].Origin, place))];
        Series = panel.Head.SeriesCount;
        Origins = panel.Book.Ledger.Origins;
        Horizons = [.. panel.Book.Ledger.Horizons.Keys];
        Unit = panel.Calendar.Unit;
        Problems = result.Problems;
        Notes = result.Notes;
        BestExpertLoss = BestExpertOf(panel, origins);
        FindRows(panel, result, [.. origins.Select(record => record.Origin.Instant)]);
    }

    public int Rounds => rows.Count;

    public int Series { get; }

    public long Origins { get; }

    public IReadOnlyList<long> Horizons { get; }

    public TimeUnit Unit { get; }

    public IReadOnlyList<RowProblem> Problems { get; }

    public IReadOnlyList<string> Notes { get; }

    /// <summary>Evenly spaced scored origins, the last one among them.</summary>
    public IReadOnlyList<OriginMark> Marks { get; }

    /// <summary>At each mark, the loss so far of the best expert who is in every round; null if none is.</summary>
    public double[]? BestExpertLoss { get; }

    /// <summary>The loss of each scored row; NaN where a run has no forecast.</summary>
    public double[] LossesOf(Answers answers) =>
        [
            .. rows.Select(row =>
                answers.IsFirst(row.Row)
                    ? row.Weight * game.Loss.Value(answers.ForecastOf(row.Row), row.Outcome)
                    : double.NaN
            ),
        ];

    public double[] Accumulate(double[] losses)
    {
        var byOrigin = new double[blocks.Length];
        foreach (var (place, row) in rows.Index())
        {
            byOrigin[row.Origin] += losses[place];
        }

        return AtMarks(byOrigin);
    }

    /// <summary>A run's losses, on the rows that another run has too.</summary>
    public LossProfile ProfileOf(double[] losses, double[] among)
    {
        var bySeries = new double[Series];
        var byOrigin = new double[blocks.Length];
        var rounds = 0L;
        foreach (
            var (place, row) in rows.Index().Where(entry => !double.IsNaN(losses[entry.Index] + among[entry.Index]))
        )
        {
            rounds++;
            bySeries[row.Series] += losses[place];
            byOrigin[row.Origin] += row.Scale > 0 ? losses[place] / row.Scale : 0;
        }

        return new LossProfile(rounds, bySeries, byOrigin);
    }

    /// <summary>One run against another, as a panel's scores compare the combination with a rival.</summary>
    public RivalScore Compare(LossProfile run, LossProfile rival)
    {
        ConfidenceSequence sequence = default;

        // The first origins have no scales, and so say nothing.
        foreach (var origin in Enumerable.Range(0, blocks.Length).SkipWhile(origin => rival.ByOrigin[origin] == 0))
        {
            sequence.Add(blocks[origin], ConfidenceSequence.Lead(run.ByOrigin[origin], rival.ByOrigin[origin]));
        }

        var ratios = run.BySeries.Zip(rival.BySeries, Contest.RatioOf).OfType<double>().ToList();
        return new RivalScore
        {
            Rounds = run.Rounds,
            Loss = rival.Loss,
            Regret = run.Loss - rival.Loss,
            RelativeLoss = ratios.Count > 0 ? Math.Exp(ratios.Average(Math.Log)) : null,
            Verdict = sequence.Judge().Verdict,
        };
    }

    private double[] AtMarks(IEnumerable<double> byOrigin)
    {
        var sums = new List<double>();
        foreach (var loss in byOrigin)
        {
            sums.Add(sums.LastOrDefault() + loss);
        }

        return [.. Marks.Select(mark => sums[mark.Place])];
    }

    private double[]? BestExpertOf(PanelState panel, List<OriginRecord> origins)
    {
        var total = panel.Book.Ledger.Total(isWindow: false);
        var constant = total
            .Rivals.ToArray()
            .Where(rival => rival.Rival >= RivalTally.FirstExpert && rival.All.Rounds == total.Rounds);
        return constant.OrderBy(rival => rival.All.Loss).Take(1).ToList() is [var best]
            ? AtMarks(origins.Select(record => record.Total().Against(best.Rival).All.Loss))
            : null;
    }

    private void FindRows(PanelState panel, PlayResult result, long[] origins)
    {
        var outcomes = new Dictionary<(int Series, long Target), double[]>();
        foreach (var page in panel.Pages.Scan(PageRange.Of(PageKind.Outcomes)))
        {
            var ofTarget = page.Decode(OutcomePage.Read);
            foreach (var slot in ofTarget.Filled)
            {
                if (ofTarget.Current(slot) is { } outcome)
                {
                    outcomes[(SlotSet.SeriesAt(page.Key.Shard, slot), page.Key.Major)] = game.Shape.Locate(outcome);
                }
            }
        }

        foreach (var row in Enumerable.Range(0, result.Answers.Rows).Where(result.Answers.IsFirst))
        {
            var sent = result.Table.Rows[row];
            var series = panel.Series.Find(sent.Series);
            if (outcomes.TryGetValue((series, sent.Target.Instant), out var outcome))
            {
                var origin = Array.BinarySearch(origins, result.OriginOf(row).Instant);
                rows.Add(new ScoredRow(row, series, origin, sent.Weight ?? 1, result.Answers.ScaleOf(row), outcome));
            }
        }
    }

    private readonly record struct ScoredRow(
        int Row,
        int Series,
        int Origin,
        double Weight,
        double Scale,
        double[] Outcome
    );
}
