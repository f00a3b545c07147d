using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using MathNet.Numerics;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// The vote of one expert, drawn with w ∝ prior · (1 − ε)^mistakes. It expects at most (ln(1/π) − M ln(1 − ε)) / ε
/// mistakes, where that expert makes M. Lecture notes on expert advice.
/// </summary>
internal sealed class WeightedMajority(double epsilon, Lottery lottery) : ProvenLearner
{
    private readonly RegretLedger ledger = new();
    private readonly double learningRate = -SpecialFunctions.Log1p(-epsilon);
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "weighted-majority",
            Summary = "Randomised weighted majority: the vote of an expert drawn by its record, for binary outcomes.",
            Guarantee =
                "Expected mistakes at most (ln N − M ln(1 − ε)) / ε, where the best expert makes M: "
                + "within εT + ln N / ε of M for ε up to 1/2.",
            Paper = Sources.ExpertAdvice,
            Parameters =
            [
                Parameter.Fraction("epsilon", "The share of its weight that an expert loses with each mistake.", 0.1),
                Lottery.Seed,
            ],
            Variants = ["{}", """{"epsilon": 0.5, "seed": 3}"""],
            Create = (game, arguments) =>
                game.Kind == ForecastKind.Binary
                    ? new WeightedMajority(arguments.Number("epsilon").GetValueOrDefault(), Lottery.From(arguments))
                    : throw Invalid(
                        "weighted-majority counts votes, so it needs forecast.kind \"binary\"; "
                            + $"for a {game.Kind.Spelled()} forecast, use hedge."
                    ),
        };

    // It learns from mistakes, whichever loss the session scores, so offsets of that loss mean nothing to it.
    public override Abilities Abilities => Abilities.Discounts | Abilities.RoundWeights;

    public override void Predict(in RoundView round, Combination combination)
    {
        combination.Exponential(ledger.StandingsOf(round.Present), learningRate * round.Discount, round.Priors);
        lottery.Draw(round, combination);
        combination.Forecast[0] = ZeroOneLoss.Vote(combination.Forecast[0]);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var mistakes = scratch.Take(round.Count);
        for (var k = 0; k < mistakes.Length; k++)
        {
            mistakes[k] = ZeroOneLoss.Vote(round.Predictions[k]) == feedback.Outcome[0] ? 0 : round.Weight;
        }

        ledger.Add(round, mistakes, Lanes.Dot(combination.Weights, mistakes));
    }

    public override void Transfer(StateArchive archive) => ledger.Transfer(archive);

    public override Theorem Evaluate(Evidence evidence)
    {
        var (regret, surprise) = ledger.Worst();
        var fewest = ledger.Loss - regret;
        var bound = RevisionBounds.LossBound(surprise, learningRate, fewest) - fewest;
        return new Theorem(
            $"{Sources.ExpertAdvice}, Randomized Weighted Majority (expected mistakes)",
            regret,
            bound,
            AnyScaling
        )
        {
            Lapse = ledger.HeavyRoundLapse,
        };
    }
}
