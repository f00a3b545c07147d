using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(R / 2B²), where B is the larger of B† and the experts' largest distance from each other. B† then
/// becomes B, or √2 times the largest error if that is above B. Korotin, V'yugin and Burnaev, Algorithm 1.
/// </summary>
internal sealed class UnboundedSquare(Game game) : ProvenLearner
{
    private readonly RegretLedger ledger = new();
    private readonly Diameter diameter = new(game);
    private double squaredReach;
    private double squaredReachNow;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "unbounded-square",
            Summary =
                "Exponential weights for square loss on numbers, vectors and densities, with no range and no tuning.",
            Guarantee =
                "Regret at most (2 ln N + 1)(B†)², where B† is at most twice "
                + "the largest error of any expert. It does not grow with time.",
            Paper = Sources.Korotin,
            Variants = ["{}", """{"perComponent": true}"""],
            Create = (game, _) =>
                game.LossName is LossName.Square or LossName.Brier or LossName.Rps
                    ? new UnboundedSquare(game)
                    : throw Invalid(
                        "unbounded-square needs a squared distance as its loss (square, "
                            + $"brier or rps); for {game.LossName.Spelled()}, use adahedge."
                    ),
        };

    // A round's weight stretches its distances. While B is 0 the rate is infinite and every R is 0, which leaves the
    // prior.
    public override void Predict(in RoundView round, Combination combination)
    {
        squaredReachNow = Math.Max(
            squaredReach,
            round.Weight * diameter.Squared(round, unlessBelow: squaredReach / round.Weight)
        );
        combination.Exponential(
            ledger.StandingsOf(round.Present),
            round.Discount / (2 * squaredReachNow),
            round.Priors
        );
        combination.Average(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        // When the outcome is one expert's prediction, the largest error may equal B; rounding must not tip it over.
        var largestLoss = Lanes.Max(feedback.ExpertLosses);
        squaredReach = largestLoss > squaredReachNow * (1 + 1e-13) ? 2 * largestLoss : squaredReachNow;
        ledger.Add(round, feedback.ExpertLosses, feedback.LossOf(combination));
    }

    public override void Transfer(StateArchive archive)
    {
        ledger.Transfer(archive);
        archive.Transfer(ref squaredReach);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var (regret, surprise) = ledger.Worst();
        return new Theorem(
            "Korotin et al., Theorem 1",
            regret,
            ((2 * surprise) + 1) * squaredReach,
            AnyScaling | Departures.Absence
        );
    }
}
