using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>Decides whether a theorem applies to a session.</summary>
internal static class GuaranteeCheck
{
    /// <summary>
    /// The proofs assume exact arithmetic. On ordinary data this reason means a fault, and the contract suite treats it
    /// as one.
    /// </summary>
    public const string BoundPassed =
        "The regret has passed the bound, as it can when the data "
        + "needs more digits than a double has; centre or rescale it.";

    private const double Rounding = 1e-12;

    private static readonly (Departures Departure, string Reason)[] Reasons =
    [
        (Departures.OutcomeOutsideRange, "An outcome fell outside the range."),
        (Departures.PredictionOutsideRange, "An expert's prediction fell outside the range."),
        (Departures.Overlap, "Rounds overlapped: a forecast was issued before an earlier round's outcome was known."),
        (Departures.Revision, "An outcome was corrected."),
        (Departures.Void, "An outcome was voided."),
        (Departures.Offset, "The preempt policy offset the experts' losses."),
        (Departures.Absence, "An expert was absent from a round, or joined late."),
        (Departures.Discount, "The theorem does not cover discounted rounds."),
        (Departures.RoundWeight, "The theorem does not cover weighted rounds."),
        (Departures.UnequalPriors, "The theorem assumes equal priors."),
        (
            Departures.Relearning,
            "The algorithm, the discount or the experts were changed after forecasts had been issued."
        ),
    ];

    public static Guarantee Of(Learner learner, Evidence evidence)
    {
        var asIssued = Check(learner, evidence);
        var onReplay = evidence with { Departures = evidence.Departures & ~Departures.OnlyAsIssued, IsReplay = true };
        return asIssued with { HoldsOnReplay = asIssued.Applies || Check(learner, onReplay).Applies };
    }

    private static Guarantee Check(Learner learner, Evidence evidence)
    {
        var theorem = learner.Evaluate(evidence);
        if (theorem is not { Regret: { } regret, Bound: { } bound })
        {
            return new Guarantee { Source = theorem.Source, Reason = theorem.Lapse };
        }

        if (!double.IsFinite(regret) || !double.IsFinite(bound))
        {
            return new Guarantee
            {
                Source = theorem.Source,
                Reason = theorem.Lapse ?? "The bound is not finite on this data.",
            };
        }

        var uncovered = evidence.Departures & ~theorem.Covers;
        var reason =
            uncovered == Departures.None
                ? theorem.Lapse
                : string.Join(
                    ' ',
                    Reasons
                        .Where(entry => uncovered.HasFlag(entry.Departure))
                        .Select(entry => entry.Reason)
                        .Append(theorem.Lapse)
                        .OfType<string>()
                );

        // Where a bound is met exactly (one expert, say), the sums may pass it by rounding. Anything more is shown as
        // it is.
        var isRounding = regret > bound && regret - bound <= Rounding * (Math.Abs(bound) + evidence.Scores.Plain.Loss);
        reason ??= regret > bound && !isRounding ? BoundPassed : null;
        return new Guarantee
        {
            Applies = reason is null,
            Regret = isRounding ? bound : regret,
            Bound = bound,
            Source = theorem.Source,
            Reason = reason,
        };
    }
}
