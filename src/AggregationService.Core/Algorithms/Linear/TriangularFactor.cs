using System.Numerics.Tensors;
using AggregationService.Core.Learning;
using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Algorithms.Linear;

/// <summary>
/// The system Aθ = b, kept as an upper triangular R with RᵀR = A and targets z with Rᵀz = b. Math.NET makes a factor
/// from nothing, at O(n³); this keeps one up to date at O(n²), which it does not offer.
/// </summary>
internal sealed class TriangularFactor
{
    private double[] cells = [];
    private double[] targets = [];
    private int size;
    private int stride;
    private Scratch rotated;
    private Scratch leaving;

    public int Size => size;

    public ReadOnlySpan<double> Targets => targets.AsSpan(0, size);

    /// <summary>A whole row, with its zeros before the diagonal.</summary>
    public Span<double> Row(int index) => cells.AsSpan(index * stride, size);

    /// <summary>Takes the leading rows and columns of an upper triangular matrix.</summary>
    public void Load(Matrix<double> upper, ReadOnlySpan<double> newTargets)
    {
        size = 0;
        Grow(newTargets.Length);
        newTargets.CopyTo(targets);
        for (var i = 0; i < size; i++)
        {
            var row = Row(i);
            for (var j = i; j < size; j++)
            {
                row[j] = upper.At(i, j);
            }
        }
    }

    public void CopyFrom(TriangularFactor source)
    {
        size = 0;
        Grow(source.size);
        source.Targets.CopyTo(targets);
        for (var i = 0; i < size; i++)
        {
            source.Row(i).CopyTo(Row(i));
        }
    }

    /// <summary>Replaces z by R⁻ᵀz: for a factor that was loaded with b itself.</summary>
    public void WhitenTargets() => Whiten(targets.AsSpan(0, size));

    /// <summary>Adds a last column, with its entry on the diagonal and its target.</summary>
    public void AddColumn(ReadOnlySpan<double> column, double diagonal, double target)
    {
        Grow(size + 1);
        for (var i = 0; i < column.Length; i++)
        {
            Row(i)[^1] = column[i];
        }

        Row(size - 1)[^1] = diagonal;
        targets[size - 1] = target;
    }

    /// <summary>
    /// Adds xxᵀ to A and yx to b by Givens rotations, and overwrites x. Returns the part of y that the rows cannot
    /// explain, and the new row's leverage xᵀA⁻¹x.
    /// </summary>
    public (double Residual, double Leverage) AddRow(Span<double> inputs, double target)
    {
        var kept = 1.0;
        for (var i = 0; i < size; i++)
        {
            if (inputs[i] == 0)
            {
                continue;
            }

            var row = Row(i)[i..];
            var rest = inputs[i..];
            var length = double.Hypot(row[0], rest[0]);
            var cosine = row[0] / length;
            var sine = rest[0] / length;
            var fromRow = rotated.Take(row.Length);
            TensorPrimitives.Multiply(row, -sine, fromRow);
            TensorPrimitives.Multiply(row, cosine, row);
            TensorPrimitives.MultiplyAdd(rest, sine, row, row);
            TensorPrimitives.MultiplyAdd(rest, cosine, fromRow, rest);
            var rotatedTarget = (cosine * targets[i]) + (sine * target);
            target = (cosine * target) - (sine * targets[i]);
            targets[i] = rotatedTarget;
            kept *= cosine * cosine;
        }

        return (target, 1 - kept);
    }

    /// <summary>Removes the first row and column of A, and the first entry of b.</summary>
    public void DropFirst()
    {
        var first = leaving.Take(size - 1);
        var firstTarget = targets[0];
        Row(0)[1..].CopyTo(first);
        for (var i = 1; i < size; i++)
        {
            Row(i)[1..].CopyTo(Row(i - 1));
        }

        Targets[1..].CopyTo(targets);
        size--;
        AddRow(first, firstTarget);
    }

    /// <summary>Multiplies A and b by the square of the factor.</summary>
    public void Scale(double factor)
    {
        TensorPrimitives.Multiply(cells, factor, cells);
        TensorPrimitives.Multiply(targets, factor, targets);
    }

    /// <summary>Replaces x by R⁻ᵀx. A shorter x takes the leading rows and columns of R.</summary>
    public void Whiten(Span<double> vector)
    {
        for (var i = 0; i < vector.Length; i++)
        {
            vector[i] /= Row(i)[i];
            TensorPrimitives.MultiplyAdd(
                Row(i)[(i + 1)..vector.Length],
                -vector[i],
                vector[(i + 1)..],
                vector[(i + 1)..]
            );
        }
    }

    /// <summary>Replaces z by R⁻¹z, likewise.</summary>
    public void Solve(Span<double> vector)
    {
        for (var i = vector.Length - 1; i >= 0; i--)
        {
            vector[i] = (vector[i] - Lanes.Dot(Row(i)[(i + 1)..vector.Length], vector[(i + 1)..])) / Row(i)[i];
        }
    }

    /// <summary>
    /// ln det(A / a), for an A that includes the ridge aI, so that only rounding can put a pivot below √a.
    /// </summary>
    public double LogDeterminantOver(double ridge)
    {
        var root = Math.Sqrt(ridge);
        var sum = 0.0;
        for (var i = 0; i < size; i++)
        {
            sum += 2 * Math.Log(Math.Max(Math.Abs(Row(i)[i]) / root, 1));
        }

        return sum;
    }

    public void Transfer(StateArchive archive)
    {
        var saved = size;
        archive.Transfer(ref saved);
        Grow(saved);
        archive.Transfer(targets.AsSpan(0, size));
        for (var i = 0; i < size; i++)
        {
            archive.Transfer(Row(i)[i..]);
        }
    }

    /// <summary>Adds rows of zeros. The new columns of the old rows are the caller's to set.</summary>
    private void Grow(int newSize)
    {
        if (newSize > stride)
        {
            var wider = Math.Max(newSize, stride + (stride / 4));
            var moved = new double[wider * wider];
            for (var i = 0; i < size; i++)
            {
                Row(i).CopyTo(moved.AsSpan(i * wider));
            }

            cells = moved;
            stride = wider;
            Array.Resize(ref targets, wider);
        }

        cells.AsSpan(size * stride, (newSize - size) * stride).Clear();
        size = newSize;
    }
}
