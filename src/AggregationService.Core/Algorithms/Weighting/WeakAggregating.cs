using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(ηR) on losses scaled to [0, 1], with η = 2√(ln K / H) and H the discounted number of rounds (the
/// paper's B/β). Then R ≤ √(H ln K). Chernov and Zhdanov, Algorithm 4 (average) and Algorithm 3 (minimax).
/// </summary>
internal sealed class WeakAggregating(Game game, double largestLoss, bool isMinimax) : ProvenLearner
{
    private readonly RegretLedger ledger = new();
    private readonly Substitution substitution = new(game);
    private double discountedRounds;
    private double rateConstant;
    private bool lossExceeded;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "weak-aggregating",
            Summary = "Exponential weights with a falling rate, for any convex loss that a range bounds.",
            Guarantee =
                "Discounted regret at most the largest loss times √(H ln N), "
                + "where H is the discounted number of rounds.",
            Paper = Sources.Chernov,
            Parameters =
            [
                Parameter.Choice(
                    "substitution",
                    "Average the predictions, or take the forecast that is best in the worst case.",
                    "average",
                    "average",
                    "minimax"
                ),
            ],
            Variants = ["{}", """{"substitution": "minimax"}"""],
            Create = Create,
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var standings = ledger.StandingsOf(round.Present);
        var rate = RateConstant(round) / Math.Sqrt((round.Discount * discountedRounds) + 1) / largestLoss;
        if (isMinimax && round.Count > 1)
        {
            substitution.Predict(round, standings, rate, combination);
            return;
        }

        combination.Exponential(standings, rate * round.Discount, round.Priors);
        combination.Average(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        discountedRounds = (round.Discount * discountedRounds) + 1;
        rateConstant = RateConstant(round);
        lossExceeded |=
            feedback.Offsets.IsEmpty && Lanes.Max(feedback.ExpertLosses) > round.Weight * largestLoss * (1 + 1e-12);
        ledger.Add(round, feedback.ExpertLosses, feedback.LossOf(combination));
    }

    public override void Transfer(StateArchive archive)
    {
        ledger.Transfer(archive);
        archive.Transfer(ref discountedRounds);
        archive.Transfer(ref rateConstant);
        archive.Transfer(ref lossExceeded);
    }

    // Formula 16 with the expert's own prior in place of 1/K.
    public override Theorem Evaluate(Evidence evidence)
    {
        var (regret, surprise) = ledger.Worst();
        var factor = rateConstant > 0 ? (surprise / rateConstant) + (rateConstant / 4) : 0;
        return new Theorem(
            "Chernov and Zhdanov, Theorem 2",
            regret,
            largestLoss * factor * Math.Sqrt(discountedRounds),
            OutcomesInRange
        )
        {
            Lapse = lossExceeded
                ? "An expert lost more than any prediction within the range can."
                : ledger.HeavyRoundLapse,
        };
    }

    // The paper's a.
    private static double RateConstant(in RoundView round) => 2 * Math.Sqrt(Math.Log(round.Count));

    private static WeakAggregating Create(Game game, Arguments arguments)
    {
        if (game.LossName is LossName.Log or LossName.ZeroOne)
        {
            throw Invalid(
                "weak-aggregating needs a loss that is convex and bounded; "
                    + "for log, use aggregating, and for zero-one, weighted-majority."
            );
        }

        var largestLoss = game.LargestLoss
            ?? throw Invalid(
                "weak-aggregating needs a bounded loss: a binary forecast, "
                    + "a distribution, or a point forecast with forecast.range "
                    + "(which must exclude 0 for the percentage loss). Without one, use adahedge."
            );
        var isMinimax = arguments.Choice("substitution") == "minimax";
        return !isMinimax || Substitution.Suits(game)
            ? new WeakAggregating(game, largestLoss, isMinimax)
            : throw Invalid(
                "The minimax substitution takes the square, absolute, pinball, "
                    + $"brier and miss losses; for {game.LossName.Spelled()}, use \"average\"."
            );
    }
}
