using System.Runtime.CompilerServices;
using AggregationService.Core.Learning;
using MathNet.Numerics.Distributions;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>
/// Finds the quantiles of a weighted mixture of the experts' distributions. An expert's normal score is taken to be
/// linear between its quantiles and beyond them, which is exact for a normal distribution. Immutable.
/// </summary>
/// <param name="levels">The quantiles' levels.</param>
/// <param name="precision">
/// The search takes its last step once a tail's probability is off by less than this share.
/// </param>
internal sealed class QuantileMixer(double[] levels, double precision = QuantileMixer.FinePrecision)
{
    public const double FinePrecision = 1e-5;

    private const double LargestScore = 8;
    private const int CellsPerScore = 128;
    private const double Rounding = 1e-12;
    private const int MostSteps = 60;

    // The normal distribution function, which is read between these points along straight lines.
    private static readonly double[] NormalTable =
    [
        .. Enumerable
            .Range(0, (int)(2 * LargestScore * CellsPerScore) + 2)
            .Select(cell => Normal.CDF(0, 1, ((double)cell / CellsPerScore) - LargestScore)),
    ];

    private readonly double[] scores = Array.ConvertAll(levels, level => Normal.InvCDF(0, 1, level));

    /// <summary>
    /// Sets the forecast for the combination's weights. The intercept is what that adds to the weighted quantiles.
    /// </summary>
    public void Mix(in RoundView round, Combination combination)
    {
        combination.Mix(round);
        var forecast = combination.Forecast;
        var intercept = combination.WriteIntercept();
        for (var i = 0; i < forecast.Length; i++)
        {
            // A single quantile describes no distribution. Each level starts from what the last one found.
            var mean = forecast[i];
            var guess = mean + (i > 0 ? intercept[i - 1] : 0);
            forecast[i] = scores.Length > 1 ? Quantile(round.Predictions, combination.Weights, i, guess) : mean;
            intercept[i] = forecast[i] - mean;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ProbabilityAt(double score, out double density)
    {
        if (!(Math.Abs(score) < LargestScore))
        {
            density = 0;
            return score > 0 ? 1 : 0;
        }

        var place = (score + LargestScore) * CellsPerScore;
        var cell = double.ConvertToIntegerNative<int>(place);
        var rise = NormalTable[cell + 1] - NormalTable[cell];
        density = rise * CellsPerScore;
        return NormalTable[cell] + ((place - cell) * rise);
    }

    // Newton's method, kept within a bracket. The mixture's quantile lies between the experts' least and greatest.
    private double Quantile(ReadOnlySpan<double> predictions, ReadOnlySpan<double> weights, int level, double guess)
    {
        var least = double.PositiveInfinity;
        var high = double.NegativeInfinity;
        for (var place = level; place < predictions.Length; place += scores.Length)
        {
            least = double.MinNative(least, predictions[place]);
            high = double.MaxNative(high, predictions[place]);
        }

        var wanted = ProbabilityAt(scores[level], out _);
        var tolerance = precision * Math.Min(wanted, 1 - wanted);
        var low = least;
        var value = Math.Clamp(guess, low, high);
        var isLeastTried = false;
        for (var step = 0; step < MostSteps && low < high; step++)
        {
            var excess = Probability(predictions, weights, level, value, out var density) - wanted;
            if (Math.Abs(excess) < tolerance)
            {
                // Between experts who are far apart, the probability is flat and any value will do.
                var last = value - (excess / density);
                return last > low && last < high && Math.Abs(excess) > Rounding ? last : value;
            }

            isLeastTried |= value == least;
            low = excess < 0 ? value : low;
            high = excess < 0 ? high : value;
            value -= excess / density;
            if (!(value > low && value < high))
            {
                // Counts often have much of their mass at the least value, which halving would never reach.
                value = low == least && !isLeastTried ? least : (low + high) / 2;
            }
        }

        return high;
    }

    private double Probability(
        ReadOnlySpan<double> predictions,
        ReadOnlySpan<double> weights,
        int nearLevel,
        double value,
        out double density
    )
    {
        var lastGap = scores.Length - 2;
        var probability = 0.0;
        var totalDensity = 0.0;
        for (var k = 0; k < weights.Length; k++)
        {
            var quantiles = predictions.Slice(k * scores.Length, scores.Length);
            var gap = Math.Min(nearLevel, lastGap);
            while (gap > 0 && value < quantiles[gap])
            {
                gap--;
            }

            while (gap < lastGap && value >= quantiles[gap + 1])
            {
                gap++;
            }

            var slope = (scores[gap + 1] - scores[gap]) / (quantiles[gap + 1] - quantiles[gap]);
            if (double.IsFinite(slope))
            {
                probability +=
                    weights[k] * ProbabilityAt(scores[gap] + ((value - quantiles[gap]) * slope), out var own);
                totalDensity += weights[k] * own * slope;
            }
            else if (value >= quantiles[gap])
            {
                // Equal quantiles at an end hold the whole tail.
                probability += weights[k];
            }
        }

        density = totalDensity;
        return probability;
    }
}
