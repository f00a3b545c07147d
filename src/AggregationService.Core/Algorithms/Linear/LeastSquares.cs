using System.Numerics.Tensors;
using AggregationService.Core.Learning;
using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Algorithms.Linear;

/// <summary>
/// The discounted, weighted square loss of every linear rule θ, as ‖Rθ − z‖² + a residual. R is the square root of
/// XᵀWX, which is never formed: experts are nearly collinear, and squaring would lose half the digits.
/// </summary>
internal sealed class LeastSquares
{
    // A direction weaker than this share of the data is rounding noise.
    private const double RankTolerance = 1e-10;

    private readonly TriangularFactor data = new();
    private double residual;
    private Scratch scratch;

    public int Size => data.Size;

    /// <summary>
    /// Discounts the past and adds a round. Returns its leverage. A newcomer's past is the mean of the other experts.
    /// </summary>
    public double Add(in RoundView round, InputLayout layout, double outcome)
    {
        while (data.Size < layout.Size)
        {
            var column = scratch.Take(data.Size);
            for (var i = 0; i < column.Length; i++)
            {
                column[i] = layout.StandIn(data.Row(i));
            }

            data.AddColumn(column, 0, 0);
        }

        if (round.Discount != 1)
        {
            data.Scale(Math.Sqrt(round.Discount));
        }

        var (unexplained, leverage) = AddRound(data, round, layout, outcome);
        residual = (round.Discount * residual) + (unexplained * unexplained);
        return leverage;
    }

    /// <summary>Adds a round's weighted row to a factor.</summary>
    public static (double Residual, double Leverage) AddRound(
        TriangularFactor factor,
        in RoundView round,
        InputLayout layout,
        double outcome
    )
    {
        var root = Math.Sqrt(round.Weight);
        var row = layout.Row(round);
        TensorPrimitives.Multiply(row, root, row);
        return factor.AddRow(row, root * outcome);
    }

    public double LossOf(ReadOnlySpan<double> rule)
    {
        var loss = residual;
        for (var i = 0; i < data.Size; i++)
        {
            var error = Lanes.Dot(data.Row(i), rule) - data.Targets[i];
            loss += error * error;
        }

        return loss;
    }

    /// <summary>
    /// Factors aI + αXᵀWX, with columns for the layout's newcomers. The ridge a is not discounted, so this takes O(n³).
    /// </summary>
    public void Factor(double ridge, double discount, InputLayout layout, TriangularFactor result)
    {
        // The last row keeps the outcomes' column independent of the others, and changes nothing above it.
        var size = layout.Size;
        var kept = Math.Sqrt(discount);
        var stacked = Matrix<double>.Build.Dense(data.Size + size + 1, size + 1);
        stacked.At(data.Size + size, size, 1);
        for (var i = 0; i < data.Size; i++)
        {
            var row = data.Row(i);
            var standIn = layout.StandIn(row);
            for (var j = i; j < size; j++)
            {
                stacked.At(i, j, kept * (j < row.Length ? row[j] : standIn));
            }

            stacked.At(i, size, kept * data.Targets[i]);
        }

        for (var j = 0; j < size; j++)
        {
            stacked.At(data.Size + j, j, Math.Sqrt(ridge));
        }

        var upper = stacked.GramSchmidt().R;
        var targets = scratch.Take(size);
        for (var j = 0; j < size; j++)
        {
            targets[j] = upper.At(j, size);
        }

        result.Load(upper, targets);
    }

    /// <summary>Sets the rule with the least loss; of several, the shortest.</summary>
    public void Minimise(Span<double> rule)
    {
        data.Targets.CopyTo(rule);
        var heights = scratch.Take(data.Size);
        heights.Clear();
        var isFullRank = true;
        for (var i = 0; i < data.Size; i++)
        {
            TensorPrimitives.MaxMagnitude(heights, data.Row(i), heights);
            isFullRank &= Math.Abs(data.Row(i)[i]) > Math.Max(RankTolerance * Math.Abs(heights[i]), 1e-200);
        }

        if (isFullRank)
        {
            data.Solve(rule);
        }

        if (!isFullRank || !TensorPrimitives.IsFiniteAll<double>(rule))
        {
            MinimiseBySingularValues(Math.Abs(TensorPrimitives.MaxMagnitude<double>(heights)), rule);
        }
    }

    public void Transfer(StateArchive archive)
    {
        data.Transfer(archive);
        archive.Transfer(ref residual);
    }

    private void MinimiseBySingularValues(double scale, Span<double> rule)
    {
        rule.Clear();
        var rows = Enumerable
            .Range(0, data.Size)
            .Where(i => Projection.Norm(data.Row(i)) > Math.Max(1e-14 * scale, 1e-200))
            .ToArray();
        if (rows.Length == 0)
        {
            return;
        }

        var svd = Matrix<double>.Build.Dense(rows.Length, data.Size, (i, j) => data.Row(rows[i])[j] / scale).Svd();
        for (var k = 0; k < svd.S.Count && svd.S[k] > RankTolerance * svd.S[0]; k++)
        {
            var along = rows.Select((row, i) => svd.U.At(i, k) * data.Targets[row]).Sum() / svd.S[k] / scale;
            for (var j = 0; j < rule.Length; j++)
            {
                rule[j] += along * svd.VT.At(k, j);
            }
        }
    }
}
