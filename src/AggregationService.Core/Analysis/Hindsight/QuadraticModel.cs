using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The loss to second order in some moves. A move takes weight from the pivot to another expert, and the pivot's
/// own move changes its weight alone. Experts are far more alike than their differences, so this keeps it well
/// conditioned.
/// </summary>
internal sealed class QuadraticModel
{
    private const int RowsAtOnce = 512;

    // Added to a unit diagonal, so that duplicate experts leave the system solvable. The next step makes up for it.
    private const double Damping = 1e-12;

    private readonly LossTerms terms;
    private readonly int pivot;
    private readonly int[] moving;
    private readonly double[] gradient;
    private readonly double[,] hessian;
    private readonly CancellationToken cancellation;

    public QuadraticModel(
        LossTerms terms,
        int pivot,
        int[] moving,
        double[] slopes,
        double[] curvatures,
        CancellationToken cancellation
    )
    {
        this.terms = terms;
        this.pivot = pivot;
        this.moving = moving;
        this.cancellation = cancellation;
        gradient = new double[moving.Length];
        hessian = new double[moving.Length, moving.Length];
        var moves = new double[moving.Length * RowsAtOnce];
        var curved = new double[RowsAtOnce];
        for (var first = 0; first < terms.Rows; first += RowsAtOnce)
        {
            cancellation.ThrowIfCancellationRequested();
            var rows = Math.Min(RowsAtOnce, terms.Rows - first);
            for (var i = 0; i < moving.Length; i++)
            {
                var move = moves.AsSpan(i * rows, rows);
                WriteMove(i, first, move);
                gradient[i] += Lanes.Dot(move, slopes.AsSpan(first, rows));
                TensorPrimitives.Multiply(move, curvatures.AsSpan(first, rows), curved);
                for (var j = 0; j <= i; j++)
                {
                    hessian[i, j] += Lanes.Dot(moves.AsSpan(j * rows, rows), curved);
                    hessian[j, i] = hessian[i, j];
                }
            }
        }
    }

    /// <summary>The multiplications spent on solving.</summary>
    public double Work { get; private set; }

    public double[] Minimise() => NewtonStep([.. Enumerable.Range(0, moving.Length)], new double[moving.Length]);

    /// <summary>Goes towards the minimum, and leaves behind each expert whose weight reaches zero on the way.</summary>
    public double[] MinimiseOnSimplex(double[] weights)
    {
        var direction = new double[moving.Length];
        var free = Enumerable.Range(0, moving.Length).ToList();
        while (free.Count > 0 && Work < MixtureSearch.MostWork)
        {
            var step = NewtonStep(free, direction);
            var room = step.Select(
                    (amount, i) => amount < 0 ? (weights[moving[i]] + direction[i]) / -amount : double.PositiveInfinity
                )
                .ToArray();
            var pivotRoom = step.Sum() is > 0 and var taken
                ? (weights[pivot] - direction.Sum()) / taken
                : double.PositiveInfinity;
            var length = Math.Min(1, Math.Min(pivotRoom, room.Min()));
            foreach (var i in free)
            {
                direction[i] =
                    room[i] <= length
                        ? -weights[moving[i]]
                        : Math.Max(direction[i] + (length * step[i]), -weights[moving[i]]);
            }

            if (free.RemoveAll(i => room[i] <= length) == 0)
            {
                break;
            }
        }

        return direction;
    }

    public void ChangeOfResiduals(double[] direction, double[] change)
    {
        Array.Clear(change);
        var move = new double[terms.Rows];
        for (var i = 0; i < moving.Length; i++)
        {
            WriteMove(i, 0, move);
            TensorPrimitives.MultiplyAdd(move, direction[i], change, change);
        }
    }

    private void WriteMove(int index, int firstRow, Span<double> move)
    {
        terms.Column(moving[index]).Slice(firstRow, move.Length).CopyTo(move);
        if (moving[index] != pivot)
        {
            TensorPrimitives.Subtract(move, terms.Column(pivot).Slice(firstRow, move.Length), move);
        }
    }

    // The step from a point to the model's minimum over the free moves. A move that changes nothing stays put.
    private double[] NewtonStep(List<int> free, double[] from)
    {
        cancellation.ThrowIfCancellationRequested();
        var used = free.Where(i => double.IsNormal(hessian[i, i])).ToArray();
        var step = new double[moving.Length];
        if (used.Length == 0)
        {
            return step;
        }

        var scales = Array.ConvertAll(used, i => 1 / Math.Sqrt(hessian[i, i]));
        var system = Matrix<double>.Build.Dense(used.Length, used.Length, (i, j) =>
            i == j ? 1 + Damping : hessian[used[i], used[j]] * scales[i] * scales[j]
        );
        var descent = Vector<double>.Build.Dense(used.Length, i =>
            -scales[i] * (gradient[used[i]] + from.Select((amount, j) => hessian[used[i], j] * amount).Sum())
        );
        var solution = system.LU().Solve(descent);
        Work += 2 * Math.Pow(used.Length, 3);
        for (var i = 0; i < used.Length; i++)
        {
            step[used[i]] = solution[i] * scales[i];
        }

        return step;
    }
}
