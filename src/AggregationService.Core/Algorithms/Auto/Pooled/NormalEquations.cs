using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// The sums Σ w x xᵀ and Σ w x y of a least-squares problem. Unlike a factored form, two of them can be added. They
/// grow with their inputs, and a new input has been 0 until then.
/// </summary>
internal sealed class NormalEquations
{
    // A lower triangle, row by row, so a new input only appends.
    private double[] products = [];
    private double[] moments = [];

    public int Size => moments.Length;

    /// <summary>Σ w xᵢ y.</summary>
    public ReadOnlySpan<double> Moments => moments;

    /// <summary>Σ w xᵢ xⱼ.</summary>
    public double Product(int i, int j) => products[RowStart(Math.Max(i, j)) + Math.Min(i, j)];

    public void Add(ReadOnlySpan<double> inputs, double target, double weight)
    {
        Grow(inputs.Length);
        for (var i = 0; i < inputs.Length; i++)
        {
            var factor = weight * inputs[i];
            moments[i] += factor * target;
            var row = products.AsSpan(RowStart(i), i + 1);
            for (var j = 0; j < row.Length; j++)
            {
                row[j] += factor * inputs[j];
            }
        }
    }

    public void Add(NormalEquations other, double weight)
    {
        Grow(other.Size);
        var sharedProducts = products.AsSpan(0, other.products.Length);
        var sharedMoments = moments.AsSpan(0, other.Size);
        TensorPrimitives.MultiplyAdd(other.products, weight, sharedProducts, sharedProducts);
        TensorPrimitives.MultiplyAdd(other.moments, weight, sharedMoments, sharedMoments);
    }

    public void Fade(double kept)
    {
        TensorPrimitives.Multiply(products, kept, products);
        TensorPrimitives.Multiply(moments, kept, moments);
    }

    /// <summary>
    /// Replaces a guess at the coefficients by those with the least squared error plus a penalty on their squared
    /// distance from that guess. There must be at least <see cref="Size"/>; any further ones stay.
    /// </summary>
    /// <param name="penalty">Positive, so the Cholesky factor exists.</param>
    /// <param name="coefficients">The guess, and then the result.</param>
    /// <param name="scratch">Working memory.</param>
    public void SolveRidge(double penalty, Span<double> coefficients, ref Scratch scratch)
    {
        var factor = scratch.Take(products.Length);
        for (var i = 0; i < Size; i++)
        {
            var row = factor.Slice(RowStart(i), i + 1);
            for (var j = 0; j <= i; j++)
            {
                var earlier = factor.Slice(RowStart(j), j + 1);
                var rest = products[RowStart(i) + j] - Lanes.Dot(row[..j], earlier);
                row[j] = j < i ? rest / earlier[j] : Math.Sqrt(Math.Max(rest, 0) + penalty);
            }

            coefficients[i] = (moments[i] + (penalty * coefficients[i]) - Lanes.Dot(row[..i], coefficients)) / row[i];
        }

        for (var i = Size - 1; i >= 0; i--)
        {
            var row = factor.Slice(RowStart(i), i + 1);
            coefficients[i] /= row[i];
            for (var j = 0; j < i; j++)
            {
                coefficients[j] -= row[j] * coefficients[i];
            }
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref products);
        archive.Transfer(ref moments);
    }

    private static int RowStart(int row) => row * (row + 1) / 2;

    private void Grow(int size)
    {
        if (size > Size)
        {
            Array.Resize(ref products, RowStart(size));
            Array.Resize(ref moments, size);
        }
    }
}
