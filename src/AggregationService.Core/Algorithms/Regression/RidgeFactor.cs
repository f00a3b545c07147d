using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// The <see cref="TriangularFactor"/> of the rows [inputs, stand-in] and of the penalty's rows √λ I.
/// The stand-in is no input: it is what an input that joins later is taken to have been in the past.
/// </summary>
internal sealed class RidgeFactor
{
    private readonly TriangularFactor factor = new();
    private Scratch scratch;

    public RidgeFactor() => factor.AddColumn([], 0, 0);

    public int Inputs => factor.Size - 1;

    /// <summary>Becomes a copy of another factor, with more inputs if asked.</summary>
    public void CopyFrom(RidgeFactor source, int inputs, double lambda)
    {
        factor.CopyFrom(source.factor);
        while (Inputs < inputs)
        {
            var standIn = scratch.Take(factor.Size);
            for (var i = 0; i < standIn.Length; i++)
            {
                standIn[i] = factor.Row(i)[^1];
            }

            factor.AddColumn(standIn, 0, 0);
        }

        Penalise(source.Inputs, lambda);
    }

    /// <summary>Discounts the data but not the penalty, which costs O(n³).</summary>
    public void Discount(double discount, double lambda)
    {
        factor.Scale(Math.Sqrt(discount));
        Penalise(0, (1 - discount) * lambda);
    }

    public void Add(ReadOnlySpan<double> inputs, double standIn, double outcome, double weight)
    {
        var row = scratch.Take(factor.Size);
        inputs.CopyTo(row);
        row[^1] = standIn;
        TensorPrimitives.Multiply(row, Math.Sqrt(weight), row);
        factor.AddRow(row, Math.Sqrt(weight) * outcome);
    }

    /// <summary>Replaces the centre c by the w that minimises the squared errors plus λ‖w − c‖².</summary>
    public void Solve(Span<double> weights, double lambda)
    {
        TensorPrimitives.Multiply(weights, lambda, weights);
        factor.Whiten(weights);
        TensorPrimitives.Add(weights, factor.Targets[..Inputs], weights);
        factor.Solve(weights);
    }

    public void Transfer(StateArchive archive) => factor.Transfer(archive);

    private void Penalise(int firstInput, double lambda)
    {
        for (var i = firstInput; i < Inputs; i++)
        {
            var row = scratch.Take(factor.Size);
            row.Clear();
            row[i] = Math.Sqrt(lambda);
            factor.AddRow(row, 0);
        }
    }
}
