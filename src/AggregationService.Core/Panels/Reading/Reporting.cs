using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Scores;

namespace AggregationService.Core.Panels.Reading;

/// <summary>Reads a panel's scores, with names.</summary>
internal static class Reporting
{
    public static PanelReport Report(this ScoreView view)
    {
        var ledger = view.Book.Ledger;
        var total = ledger.Total(view.IsWindow);
        var origins = view.IsWindow ? view.Origins.ToList() : null;
        var verdicts = origins is null ? ledger.Verdicts : Verdicts.Of(origins, view.Panel.Calendar);
        var experts = ExpertsOf(view, total, verdicts, origins);
        var contenders = experts.Where(expert => expert.Value is { Rounds: > 0, Retired: false }).ToList();
        var best = contenders.Count == 0 ? default : contenders.MaxBy(expert => expert.Value.Regret);
        return new PanelReport
        {
            Rounds = total.Rounds,
            OpenRounds = (origins?.Sum(record => record.Forecasts) ?? ledger.Forecasts) - total.Rounds,
            Loss = total.Loss,
            MeanLoss = total.Loss / Math.Max(total.Rounds, 1),
            Regret = best.Value?.Regret ?? 0,
            BestExpert = best.Key,
            Errors = total.ErrorScores(view.Panel.Plan),
            Mean = Plain(RivalTally.Mean),
            Median = Plain(RivalTally.Median),
            Experts = experts,
            Intervals = total.IntervalScores(view.Panel.Plan),
            Note = NoteOn(view),
        };

        RivalScore Plain(int rival) => ScoreOf(total.Against(rival).All, view.Relative.All(rival), verdicts.All(rival));
    }

    public static ErrorScores? ErrorScores(this Tally tally, PanelPlan plan) =>
        plan.HasErrors ? tally.Errors.Scores() : null;

    public static IntervalScore[]? IntervalScores(this Tally tally, PanelPlan plan)
    {
        return plan.Session.Intervals.Length == 0 ? null : [.. plan.Session.Intervals.Select(ScoreOfLevel)];

        IntervalScore ScoreOfLevel(double level, int place) =>
            new()
            {
                Level = level,
                Coverage = tally.Rounds > 0 ? tally.Interval(place).Hits / tally.Rounds : null,
                MeanWidth = tally.Rounds > 0 ? tally.Interval(place).Width / tally.Rounds : null,
            };
    }

    /// <summary>Each expert's mean weight in the forecasts of the latest origin, by index.</summary>
    public static Dictionary<int, double> LatestWeights(this Scorebook book)
    {
        var latest = book.Origins.LatestFirst(pagesAtOnce: 1).FirstOrDefault(record => record.Forecasts > 0);
        return latest?.Experts.ToDictionary(entry => entry.Key, entry => entry.Value.Weight.Value / latest.Forecasts)
            ?? [];
    }

    private static Dictionary<string, ExpertScore> ExpertsOf(
        ScoreView view,
        Tally total,
        Verdicts verdicts,
        List<OriginRecord>? window
    )
    {
        var head = view.Panel.Head;
        var weights = view.Book.LatestWeights();
        var careers = view.Scope.IsNarrowed ? view.Book.Ledger.Careers : view.Panel.Book.Ledger.Careers;
        var screened = window is null ? view.Book.Ledger.Screenings : ScreeningsIn(window);
        var experts = new Dictionary<string, ExpertScore>(Names.Comparer);
        foreach (var (expert, career) in careers)
        {
            var rival = RivalTally.FirstExpert + expert;
            var tally = total.Against(rival);
            if (view.Scope.Last is not null && career.Last.Instant < view.FirstOrigin)
            {
                continue;
            }

            experts[head.Experts[expert]] = new ExpertScore
            {
                Rounds = tally.All.Rounds,
                Loss = tally.All.Loss,
                Regret = tally.All.Regret,
                RelativeLoss = view.Relative.All(rival),
                Verdict = verdicts.All(rival),
                Standing = ScoreOf(tally.Passed, view.Relative.Passed(rival), verdicts.Passed(rival)),
                Weight = weights.GetValueOrDefault(expert),
                FirstRound = career.First.ToString(),
                LastRound = career.Last.ToString(),
                Screened = screened.GetValueOrDefault(expert),
                LastScreened = career.LastScreened?.ToString(),
                Retired = view.Panel.Plan.Retired.Contains(head.Experts[expert]),
            };
        }

        return experts;
    }

    private static Dictionary<int, long> ScreeningsIn(List<OriginRecord> origins) =>
        origins
            .SelectMany(record => record.Experts)
            .AggregateBy(entry => entry.Key, 0L, (sum, entry) => sum + entry.Value.Screened)
            .ToDictionary();

    private static RivalScore ScoreOf(in Contest contest, double? relativeLoss, Verdict verdict) =>
        new()
        {
            Rounds = contest.Rounds,
            Loss = contest.Loss,
            Regret = contest.Regret,
            RelativeLoss = relativeLoss,
            Verdict = verdict,
        };

    private static string? NoteOn(ScoreView view)
    {
        var isShort = view.Scope.Last is { } last
            ? view.Origins.Count(record => record.IsScored) < last
            : view.IsFromLog;
        return isShort && view.Panel.Head.TrimmedOrigin is { } trimmed
            ? $"The origins up to {trimmed} were trimmed, so these scores cover only those kept."
            : null;
    }
}
