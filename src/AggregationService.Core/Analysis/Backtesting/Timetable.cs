using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>A history in the order in which every candidate meets it.</summary>
internal sealed class Timetable
{
    private readonly List<Step> steps = [];
    private long lastScored;
    private long staleFrom = long.MaxValue;

    /// <param name="history">The steps as they were sent.</param>
    /// <param name="results">What each did to an empty session, which gives every step its round.</param>
    /// <param name="delay">
    /// No outcome is reported until this many further rounds are open. One that came later stays later.
    /// </param>
    public Timetable(IReadOnlyList<Step> history, StepResult[] results, int delay)
    {
        var waiting = new PriorityQueue<(Step Step, long Index), (long Due, int Order)>();
        var opened = 0L;
        foreach (var (place, step) in history.Index())
        {
            var round = results[place].Round;
            opened = Math.Max(opened, round.Index);
            if (step.Opens)
            {
                CountReplay();
                steps.Add(step with { Round = round.Key, Outcome = null, AsOf = null, Final = false, Void = false });
            }

            // An outcome such as "NA" has left its round without a report.
            if (step.Reports && round.Reports.Length > 0)
            {
                var report = step with
                {
                    Round = round.Key,
                    Predictions = null,
                    Features = null,
                    Discount = null,
                    Weight = null,
                };
                waiting.Enqueue((report, round.Index), (Math.Max(opened, round.Index + delay), place));
            }

            while (waiting.TryPeek(out _, out var next) && (next.Due <= opened || place == history.Count - 1))
            {
                Report(waiting.Dequeue());
            }
        }

        CountReplay();
        Updates += opened;
    }

    public IReadOnlyList<Step> Steps => steps;

    /// <summary>
    /// About how many rounds a learner goes through, with those that it takes again after late and corrected outcomes.
    /// </summary>
    public long Updates { get; private set; }

    private void Report((Step Step, long Index) report)
    {
        steps.Add(report.Step);
        staleFrom = report.Index <= lastScored ? Math.Min(staleFrom, report.Index) : staleFrom;
        lastScored = Math.Max(lastScored, report.Index);
    }

    private void CountReplay()
    {
        Updates += staleFrom <= lastScored ? (2 * (lastScored - staleFrom)) + (Milestones.Spacing / 2) : 0;
        staleFrom = long.MaxValue;
    }
}
