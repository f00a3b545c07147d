using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>Sums over weighted experts.</summary>
internal static class WeightedSums
{
    /// <summary>
    /// Sets the forecast to the weighted mean, which is exact where the experts agree: a bound may then be 0.
    /// </summary>
    public static void Average(this Combination combination, in RoundView round)
    {
        combination.Mix(round);
        var forecast = combination.Forecast;
        var weights = combination.Weights;
        for (var i = 0; i < forecast.Length; i++)
        {
            var first = round.Predictions[i];
            if (forecast[i] != first && Math.Abs(forecast[i] - first) <= 1e-12 * Math.Abs(first))
            {
                var departure = 0.0;
                for (var k = 1; k < weights.Length; k++)
                {
                    departure += weights[k] * (round.Predictions[(k * forecast.Length) + i] - first);
                }

                forecast[i] = first + departure;
            }
        }
    }

    /// <summary>
    /// (1/η) ln Σ π · exp(η · score), with the priors π scaled to sum to 1. At an infinite rate it is the top score.
    /// </summary>
    public static double SoftMaximum(
        ReadOnlySpan<double> scores,
        double rate,
        ReadOnlySpan<double> priors,
        Span<double> memory
    )
    {
        var top = Lanes.Max(scores);
        Lanes.Exp(scores, top, Math.Min(rate, double.MaxValue), memory);
        return top + (Math.Log(Lanes.Dot(memory, priors) / Lanes.Sum(priors)) / rate);
    }

    /// <summary>
    /// The losses that a gradient learner sees: ∇loss(f)·(x − f), on which the forecast itself loses 0.
    /// </summary>
    public static void LinearisedLosses(this in Feedback feedback, Combination combination, Span<double> losses)
    {
        feedback.Regrets(combination, linearised: true, losses);
        TensorPrimitives.Negate(losses, losses);
    }
}
