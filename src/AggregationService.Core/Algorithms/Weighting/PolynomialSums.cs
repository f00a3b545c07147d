using System.Numerics;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>What one round's regrets r do to <see cref="MLPoly"/>'s potential.</summary>
/// <param name="Growth">Σ η r².</param>
/// <param name="Drift">Σ η R⁺ r, with R as it stood before the round.</param>
/// <param name="LargestSquare">The largest r².</param>
internal readonly record struct PotentialStep(double Growth, double Drift, double LargestSquare);

/// <summary>
/// <see cref="MLPoly"/>'s two passes over the experts. Each runs on whole vectors, and then states the same rule for
/// the experts left over.
/// </summary>
internal static class PolynomialSums
{
    /// <summary>Sets each rate η to 1 / (Σr² + floor), and each weight to η · max(R, 0).</summary>
    public static void WeighPositiveRegrets(
        ReadOnlySpan<double> sums,
        ReadOnlySpan<double> squares,
        double floor,
        Span<double> rates,
        Span<double> weights
    )
    {
        var weightLanes = Lanes.Of(weights);
        var rateLanes = Lanes.Of(rates)[..weightLanes.Length];
        var sumLanes = Lanes.Of(sums)[..weightLanes.Length];
        var squareLanes = Lanes.Of(squares)[..weightLanes.Length];
        for (var i = 0; i < weightLanes.Length; i++)
        {
            var rate = Vector<double>.One / (squareLanes[i] + new Vector<double>(floor));
            rateLanes[i] = rate;
            weightLanes[i] = Vector.MaxNative(sumLanes[i], Vector<double>.Zero) * rate;
        }

        for (var k = Lanes.TailOf(weights.Length); k < weights.Length; k++)
        {
            rates[k] = 1 / (squares[k] + floor);
            weights[k] = Math.Max(sums[k], 0) * rates[k];
        }
    }

    /// <summary>Adds each regret r to its sum R, and r² to Σr².</summary>
    public static PotentialStep AddRegrets(
        ReadOnlySpan<double> regrets,
        ReadOnlySpan<double> rates,
        Span<double> sums,
        Span<double> squares
    )
    {
        var regretLanes = Lanes.Of(regrets);
        var rateLanes = Lanes.Of(rates)[..regretLanes.Length];
        var sumLanes = Lanes.Of(sums)[..regretLanes.Length];
        var squareLanes = Lanes.Of(squares)[..regretLanes.Length];
        var growths = Vector<double>.Zero;
        var drifts = Vector<double>.Zero;
        var maxima = Vector<double>.Zero;
        for (var i = 0; i < regretLanes.Length; i++)
        {
            var regret = regretLanes[i];
            var sum = sumLanes[i];
            var square = regret * regret;
            var step = regret * rateLanes[i];
            growths += step * regret;
            drifts += step * Vector.MaxNative(sum, Vector<double>.Zero);
            maxima = Vector.MaxNative(maxima, square);
            sumLanes[i] = sum + regret;
            squareLanes[i] += square;
        }

        var growth = Vector.Sum(growths);
        var drift = Vector.Sum(drifts);
        var largest = 0.0;
        for (var i = 0; i < Vector<double>.Count; i++)
        {
            largest = double.MaxNative(largest, maxima[i]);
        }

        for (var k = Lanes.TailOf(regrets.Length); k < regrets.Length; k++)
        {
            var square = regrets[k] * regrets[k];
            var step = regrets[k] * rates[k];
            growth += step * regrets[k];
            drift += step * Math.Max(sums[k], 0);
            largest = double.MaxNative(largest, square);
            sums[k] += regrets[k];
            squares[k] += square;
        }

        return new PotentialStep(growth, drift, largest);
    }
}
