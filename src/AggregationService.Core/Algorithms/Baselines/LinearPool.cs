using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Baselines;

/// <summary>
/// The quantiles of the mixture of the experts' distributions, with w ∝ prior. Where the experts disagree, it is wider
/// than the mean of their quantiles. Stone, "The opinion pool" (1961).
/// </summary>
internal sealed class LinearPool(Game game, double precision = QuantileMixer.FinePrecision) : Learner
{
    private readonly QuantileMixer mixer = new(game.Shape.Levels ?? [], precision);

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "linear-pool",
            Summary =
                "Mixes the distributions that the experts' quantiles describe, weighted by the prior. "
                + "A baseline that does not learn, and is wider where the experts disagree.",
            Guarantee = "None: its regret can grow in every round.",
            Paper = "Stone, The opinion pool (1961)",
            Create = (game, _) =>
                game.Kind == ForecastKind.Quantiles
                    ? new LinearPool(game)
                    : throw RefusalException.Invalid(
                        "linear-pool needs a quantiles forecast, and no perComponent; for other kinds, use mean."
                    ),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        round.Priors.CopyTo(combination.Weights);
        combination.Normalise();
        mixer.Mix(round, combination);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback) { }

    public override void Transfer(StateArchive archive) { }

    public override Theorem Evaluate(Evidence evidence) =>
        Theorem.None("The linear pool does not learn, so nothing bounds its regret.");
}
