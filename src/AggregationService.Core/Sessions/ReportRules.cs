using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>Decides whether a report is news, a harmless repeat, or one to refuse.</summary>
internal static class ReportRules
{
    // Learners sum squared losses, which must stay finite.
    public const double LargestLoss = 1e140;
    private const int MostReports = 10_000;

    /// <summary>The report to add to the round, or null if it says nothing new.</summary>
    public static Report? Admit(SessionPlan plan, Round round, Report report)
    {
        var current = round.Reports.Length > 0 ? round.Reports[^1] : null;
        var isSame = current?.HasValueOf(report) ?? report.IsVoid;
        var latestAsOf = report.AsOf is null ? null : round.Reports.Max(earlier => earlier.AsOf);

        // Reports of one date may correct each other, but one that was already heard is a retry.
        if (report.AsOf < latestAsOf || (!isSame && report.AsOf is not null && WasHeard(round, report)))
        {
            throw Conflict(
                $"Round {Quote(round.Key)} has a later report (as of {latestAsOf:O}); a correction needs a later asOf."
            );
        }

        if (isSame && (report.AsOf is null || report.AsOf == latestAsOf) && (!report.IsFinal || round.IsMarkedFinal))
        {
            return null;
        }

        if (!isSame && !report.IsVoid && round.HasOutcome && plan.Policy == RevisionPolicy.Reject)
        {
            throw Conflict(
                $"Round {Quote(round.Key)} already has another outcome, and this session's revisions.policy is reject."
            );
        }

        Limits.CheckCount(round.Reports.Length + 1, MostReports, "reports of this round");
        return round.IsMarkedFinal && !report.IsVoid ? report with { IsFinal = true } : report;
    }

    public static void CheckLosses(
        SessionPlan plan,
        RoundInputs inputs,
        Issued issued,
        double[] stored,
        Span<double> memory
    )
    {
        var outcome = plan.Game.Shape.Locate(stored);
        var own = plan.Game.Loss.Value(issued.Forecast, outcome);
        plan.Game.Loss.Values(inputs.Predictions, outcome, memory);
        if (!(Math.Max(inputs.Weight, 1) * Math.Max(own, Lanes.Max(memory)) <= LargestLoss))
        {
            var why =
                plan.Game.LossName == LossName.Percentage
                    ? "it divides by the outcome, which must not be 0"
                    : "rescale the data or the weights";
            throw Invalid(
                $"The outcome {Show(stored[0])} has no finite "
                    + $"{plan.Game.LossName.Spelled()} loss below {Show(LargestLoss)}: {why}."
            );
        }
    }

    private static bool WasHeard(Round round, Report report) =>
        round.Reports.Any(earlier => earlier.AsOf == report.AsOf && earlier.HasValueOf(report));
}
