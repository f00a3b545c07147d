using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// A Kalman filter whose coefficients each revert to zero. Their covariance therefore never passes its prior,
/// where a regression that merely forgets winds up in the directions that the data does not visit. O(n²) a step.
/// </summary>
internal sealed class KalmanFilter
{
    // The covariance is a lower triangle, row by row, so a new coefficient only appends.
    private double[] coefficients = [];
    private double[] covariance = [];
    private Scratch scratch;

    public Span<double> Coefficients => coefficients;

    /// <summary>Drops coefficients from the end, or adds some at their priors.</summary>
    public void Resize(ReadOnlySpan<double> priorVariances)
    {
        var before = coefficients.Length;
        Array.Resize(ref coefficients, priorVariances.Length);
        Array.Resize(ref covariance, RowStart(priorVariances.Length));
        for (var i = before; i < priorVariances.Length; i++)
        {
            covariance[RowStart(i) + i] = priorVariances[i];
        }
    }

    /// <summary>Takes one observation, and then lets a round pass.</summary>
    /// <param name="inputs">The inputs, in units of the noise.</param>
    /// <param name="error">The prediction's error, in units of the noise.</param>
    /// <param name="trust">At most 1: the share of the observation's lesson that is taken.</param>
    /// <param name="persistence">The share of each coefficient that lasts to the next round.</param>
    /// <param name="priorVariances">The variance to which each coefficient returns.</param>
    /// <param name="units">The factor from each coefficient's standard scale to the one in which it is kept.</param>
    public void Observe(
        ReadOnlySpan<double> inputs,
        double error,
        double trust,
        ReadOnlySpan<double> persistence,
        ReadOnlySpan<double> priorVariances,
        ReadOnlySpan<double> units
    )
    {
        var gain = scratch.Take(inputs.Length);
        for (var i = 0; i < inputs.Length; i++)
        {
            var row = covariance.AsSpan(RowStart(i), i + 1);
            gain[i] = Lanes.Dot(row, inputs);
            AddScaled(row[..i], inputs[i], gain);
        }

        var precision = trust / (1 + Math.Max(Lanes.Dot(gain, inputs), 0));
        for (var i = 0; i < inputs.Length; i++)
        {
            coefficients[i] = (coefficients[i] + (gain[i] * precision * error * units[i])) * persistence[i];
            gain[i] *= persistence[i];
            var row = covariance.AsSpan(RowStart(i), i + 1);
            FadeAndSubtract(row, persistence[i], persistence, gain[i] * precision, gain);
            row[i] += (1 - (persistence[i] * persistence[i])) * priorVariances[i];
        }
    }

    /// <summary>Moves everything towards its prior, keeping this share of the coefficients.</summary>
    public void Forget(double kept, ReadOnlySpan<double> priorVariances)
    {
        TensorPrimitives.Multiply(covariance, kept * kept, covariance);
        for (var i = 0; i < coefficients.Length; i++)
        {
            coefficients[i] *= kept;
            covariance[RowStart(i) + i] += (1 - (kept * kept)) * priorVariances[i];
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref coefficients);
        archive.Transfer(ref covariance);
    }

    private static int RowStart(int row) => row * (row + 1) / 2;

    private static void AddScaled(ReadOnlySpan<double> values, double factor, Span<double> sums)
    {
        var valueLanes = Lanes.Of(values);
        var sumLanes = Lanes.Of(sums)[..valueLanes.Length];
        for (var j = 0; j < valueLanes.Length; j++)
        {
            sumLanes[j] += valueLanes[j] * factor;
        }

        for (var j = Lanes.TailOf(values.Length); j < values.Length; j++)
        {
            sums[j] += values[j] * factor;
        }
    }

    private static void FadeAndSubtract(
        Span<double> row,
        double rowPersistence,
        ReadOnlySpan<double> persistence,
        double rowGain,
        ReadOnlySpan<double> gain
    )
    {
        var rowLanes = Lanes.Of(row);
        var persistenceLanes = Lanes.Of(persistence)[..rowLanes.Length];
        var gainLanes = Lanes.Of(gain)[..rowLanes.Length];
        for (var j = 0; j < rowLanes.Length; j++)
        {
            rowLanes[j] = (rowLanes[j] * persistenceLanes[j] * rowPersistence) - (gainLanes[j] * rowGain);
        }

        for (var j = Lanes.TailOf(row.Length); j < row.Length; j++)
        {
            row[j] = (row[j] * persistence[j] * rowPersistence) - (gain[j] * rowGain);
        }
    }
}
