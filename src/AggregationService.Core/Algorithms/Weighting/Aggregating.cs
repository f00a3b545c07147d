using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(ηR) at the largest η for which the loss is mixable, and a forecast by <see cref="Substitution"/>.
/// Then L ≤ c·Lₖ + (c/η) ln(1/πₖ), with c = 1 except for the absolute loss. Chernov and Zhdanov, Algorithms 1 and 2.
/// </summary>
internal sealed class Aggregating(Game game, double learningRate) : ProvenLearner
{
    private readonly RegretLedger ledger = new();
    private readonly Substitution substitution = new(game);

    // The paper's c.
    private readonly double lossFactor =
        game.LossName == LossName.Absolute ? learningRate / (2 * Math.Log(2 / (1 + Math.Exp(-learningRate)))) : 1;
    private bool fellBelowFloor;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "aggregating",
            Summary =
                "Vovk's Aggregating Algorithm with discounting, for square loss on a range, "
                + "log loss, Brier loss, and absolute loss on binary outcomes.",
            Guarantee =
                "Discounted regret at most ln N / η in every round; "
                + "for the absolute loss, loss at most c times the best expert's plus c ln N / η.",
            Paper = Sources.Chernov,
            Parameters =
            [
                Parameter.Positive(
                    "eta",
                    "The learning rate for the absolute loss; the default is 1. The other losses fix their own."
                ) with
                {
                    Minimum = 1e-6,
                    ExclusiveMinimum = false,
                },
            ],
            Variants = ["{}", """{"eta": 3}"""],
            Create = (game, arguments) => new Aggregating(game, RateFor(game, arguments)),
        };

    /// <summary>The theorem's additive term, (c/η) ln(1/π).</summary>
    public double Overhead => lossFactor * ledger.Worst().Surprise / learningRate;

    public string? Lapse =>
        fellBelowFloor
            ? "An expert gave an outcome less than the floor, below which the proof does not hold."
            : ledger.HeavyRoundLapse;

    public override void Predict(in RoundView round, Combination combination)
    {
        var standings = ledger.StandingsOf(round.Present);
        if (game.LossName == LossName.Log)
        {
            combination.Exponential(standings, round.Discount, round.Priors);
            combination.Average(round);
            return;
        }

        substitution.Predict(round, standings, learningRate, combination);
        if (game.LossName == LossName.Absolute)
        {
            // Multiplying g by c moves the forecast c times as far from the middle.
            combination.Forecast[0] = Math.Clamp(0.5 + (lossFactor * (combination.Forecast[0] - 0.5)), 0, 1);
        }
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var outcome = (int)feedback.Outcome[0];
        for (var k = 0; game.LossName == LossName.Log && k < round.Count; k++)
        {
            var probability = game.Shape.IsScalar
                ? Math.Abs(1 - outcome - round.Predictions[k])
                : round.Prediction(k, game.Size)[outcome];
            fellBelowFloor |= probability < game.Floor;
        }

        ledger.Add(round, feedback.ExpertLosses, feedback.LossOf(combination));
    }

    public override void Transfer(StateArchive archive)
    {
        ledger.Transfer(archive);
        archive.Transfer(ref fellBelowFloor);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var regret = ledger.Worst().Regret;
        return new Theorem(
            "Chernov and Zhdanov, Theorem 1",
            regret,
            ((lossFactor - 1) * (ledger.Loss - regret)) + Overhead,
            lossFactor == 1 ? OutcomesInRange | Departures.Absence : OutcomesInRange
        )
        {
            Lapse = Lapse,
        };
    }

    private static double RateFor(Game game, Arguments arguments)
    {
        if (game is { Kind: ForecastKind.Binary, LossName: LossName.Absolute })
        {
            arguments.Fill("eta", 1.0);
            return arguments.Number("eta").GetValueOrDefault();
        }

        var rate = game.LossName switch
        {
            LossName.Log or LossName.Brier => 1,
            LossName.Square => 2 / game.LargestLoss
                ?? throw Invalid(
                    "aggregating needs forecast.range for the square loss, "
                        + "and so a point or binary forecast; without a range, use unbounded-square."
                ),
            _ => throw Invalid(
                $"The {game.LossName.Spelled()} loss is not one that aggregating can mix; "
                    + "it takes square with a range, log, brier, "
                    + "or absolute on a binary forecast. For other losses, use weak-aggregating or hedge."
            ),
        };
        return arguments.Has("eta")
            ? throw Invalid(
                "algorithm.eta belongs to the absolute loss; "
                    + $"leave it out, since the {game.LossName.Spelled()} loss fixes the rate."
            )
            : rate;
    }
}
