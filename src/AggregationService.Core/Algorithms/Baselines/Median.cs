using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Baselines;

/// <summary>
/// The median of each component, weighted by the prior; where two values share the middle, their mean.
/// A distribution's medians are rescaled to sum to 1, and if they are all zero the mean is used.
/// </summary>
internal sealed class Median(Game game) : Learner
{
    // Priors that balance may differ by rounding once they are summed.
    private const double Balance = 1e-12;

    private Scratch sortedValues;
    private Scratch sortedPriors;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "median",
            Summary =
                "The median of the experts present, weighted by the prior. "
                + "A baseline that does not learn, and ignores wild predictions.",
            Guarantee = "None: its regret can grow in every round.",
            Create = (game, _) => new Median(game),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var forecast = combination.Forecast;
        if (game.Size == 1)
        {
            forecast[0] = Find(round, 0, combination.Weights);
            return;
        }

        var componentWeights = combination.WriteComponentWeights();
        combination.Weights.Clear();
        for (var i = 0; i < forecast.Length; i++)
        {
            var weights = componentWeights.Slice(i * round.Count, round.Count);
            forecast[i] = Find(round, i, weights);
            TensorPrimitives.Add(combination.Weights, weights, combination.Weights);
        }

        combination.Normalise();
        if (game.Kind != ForecastKind.Distribution)
        {
            return;
        }

        if (Lanes.Sum(forecast) is > 0 and var sum)
        {
            TensorPrimitives.Divide(forecast, sum, forecast);
            return;
        }

        combination.Begin(round.Count);
        Mean.Combine(round, combination);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback) { }

    public override void Transfer(StateArchive archive) { }

    public override Theorem Evaluate(Evidence evidence) =>
        Theorem.None("The median does not learn, so nothing bounds its regret.");

    // Experts who tie for the middle share its weight, so their order does not matter.
    private double Find(in RoundView round, int component, Span<double> weights)
    {
        var values = sortedValues.Take(round.Count);
        var priors = sortedPriors.Take(round.Count);
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = round.Predictions[(k * game.Size) + component];
            priors[k] = round.Priors[k];
        }

        values.Sort(priors);
        var half = Lanes.Sum(priors) / 2;
        var middle = 0;
        var mass = priors[0];
        while (mass < half * (1 - Balance))
        {
            mass += priors[++middle];
        }

        var low = values[middle];
        var high = values[mass > half * (1 + Balance) ? middle : middle + 1];
        double lowMass = 0;
        double highMass = 0;
        for (var k = 0; k < values.Length; k++)
        {
            lowMass += values[k] == low ? priors[k] : 0;
            highMass += values[k] == high ? priors[k] : 0;
        }

        for (var k = 0; k < weights.Length; k++)
        {
            var value = round.Predictions[(k * game.Size) + component];
            weights[k] =
                ((value == low ? round.Priors[k] / lowMass : 0) + (value == high ? round.Priors[k] / highMass : 0)) / 2;
        }

        return (low + high) / 2;
    }
}
