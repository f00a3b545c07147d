using AggregationService.Core.Sessions;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Steps;

/// <summary>
/// A history has each outcome beside its forecast, but no forecast may learn one that was still to come.
/// </summary>
internal static class HeldOutcomes
{
    /// <summary>
    /// Reports each outcome only once every round that is still to open was forecast at or after its date, and after
    /// the outcome's own round was. The date is its <c>asOf</c>, or else its target.
    /// </summary>
    public static List<Step> ByOrigin(List<DraftStep> drafts, TableScan scan, TimeColumns origin)
    {
        var name = Prose.Quote(string.Join(',', origin.Names));
        var unreadable = drafts.Find(draft =>
            draft.Step.Opens && (draft.Times.Origin is null || draft.Step.Round is null)
        );
        if (
            unreadable is not null
            && drafts.Exists(draft => draft.Times.Origin is not null && draft.Step.Round is not null)
        )
        {
            throw RefusalException.Invalid(
                $"Row {unreadable.Row}, {scan.Columns.Header.Describe(origin.Parts[0])}: "
                    + "this must be the time at which "
                    + "the forecast was made. Mend it, or add origin=none to take every outcome as known at once."
            );
        }

        if (unreadable is not null)
        {
            scan.Notes.Add(
                $"No outcome was held back by {name}, which needs times in that column, and rounds with keys."
            );
            return drafts.ConvertAll(draft => draft.Step);
        }

        var steps = Hold(drafts);
        if (steps.Count > drafts.Count)
        {
            scan.Notes.Add(
                $"By {name}, {Prose.Count(steps.Count - drafts.Count, "outcome")} "
                    + "could not have been known when the next "
                    + "forecast was made, and had to wait; origin=none takes every outcome as known at once."
            );
        }

        if (drafts.Exists(draft => draft.Step.Opens && draft.Times.Due?.IsNumber != draft.Times.Origin?.IsNumber))
        {
            scan.Notes.Add(
                $"Not every round has a time that compares with {name}. "
                    + "Such an outcome was taken as known at the next origin."
            );
        }

        return steps;
    }

    /// <summary>
    /// A horizon without an origin only hints at when outcomes were known, since its unit may not be a round. A
    /// backtest takes the hint, which is the safe side; a session keeps its forecasts for good, and does not guess.
    /// </summary>
    public static int? DelayByHorizon(List<DraftStep> drafts, TableScan scan)
    {
        if (drafts.Max(draft => draft.Times.Horizon) is not { } horizon)
        {
            return null;
        }

        var hinted = Math.Max(horizon - 1, 0);
        var reason = $"The horizon goes up to {horizon}, and no column says when the forecasts were made.";
        scan.Notes.Add(
            scan.Target switch
            {
                { Delay: { } given } =>
                    $"{reason} The delay is {given}, as given; a horizon in rounds would mean {hinted}.",
                { IsWholeHistory: true } =>
                    $"{reason} It was taken to count rounds, so the delay is {hinted}; delay= sets another.",
                _ => $"{reason} No delay was used: each outcome teaches the next round. "
                    + "A column of origins holds outcomes back.",
            }
        );
        return scan.Target is { IsWholeHistory: true, Delay: null } ? hinted : null;
    }

    private static List<Step> Hold(List<DraftStep> drafts)
    {
        var earliestLater = EarliestLaterOrigins(drafts);
        var steps = new List<Step>(drafts.Count);
        var waiting = new PriorityQueue<Step, (long Date, int Place)>();
        var dates = new Dictionary<string, long>(StringComparer.Ordinal);
        foreach (var (place, draft) in drafts.Index())
        {
            // A correction never overtakes the report before it.
            var step = draft.Step;
            var isCorrection = dates.TryGetValue(step.Round ?? "", out var before);
            var date = isCorrection ? Math.Max(before, DateOf(draft)) : DateOf(draft);
            dates[step.Round ?? ""] = date;
            if (!step.Reports || (date <= earliestLater[place] && !isCorrection))
            {
                steps.Add(step);
            }
            else
            {
                steps.AddRange(
                    step.Opens ? [step with { Outcome = null, AsOf = null, Final = false, Void = false }] : []
                );
                waiting.Enqueue(
                    step with
                    {
                        Predictions = null,
                        Features = null,
                        Discount = null,
                        Weight = null,
                    },
                    (date, place)
                );
            }

            while (waiting.TryPeek(out _, out var next) && next.Date <= earliestLater[place])
            {
                steps.Add(waiting.Dequeue());
            }
        }

        return steps;
    }

    private static long DateOf(DraftStep draft)
    {
        var (_, origin, due, _) = draft.Times;
        var known = due?.IsNumber == (origin?.IsNumber ?? due?.IsNumber) ? due?.Instant : null;
        known = origin?.IsNumber == true ? known : draft.Step.AsOf?.UtcTicks ?? known;
        return Math.Max(known ?? long.MinValue, (origin?.Instant + 1) ?? long.MinValue);
    }

    /// <summary>For each step, the earliest origin among the rounds that open after it.</summary>
    private static long[] EarliestLaterOrigins(List<DraftStep> drafts)
    {
        var earliest = new long[drafts.Count];
        var soFar = long.MaxValue;
        for (var place = drafts.Count - 1; place >= 0; place--)
        {
            earliest[place] = soFar;
            if (drafts[place] is { Step.Opens: true, Times.Origin: { } origin })
            {
                soFar = Math.Min(soFar, origin.Instant);
            }
        }

        return earliest;
    }
}
