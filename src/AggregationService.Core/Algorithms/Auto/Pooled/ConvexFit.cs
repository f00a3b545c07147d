namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// Least squares in which some coefficients are a convex mixture, drawn towards equal shares, and some are strengths in
/// [0, 1], drawn towards 0. The rest are 0. Each step is exact along one strength, or between the two shares whose
/// slopes differ most.
/// </summary>
internal sealed class ConvexFit
{
    private const double Precision = 1e-10;
    private const int MostStepsPerCoefficient = 200;

    private readonly NormalEquations sums;
    private readonly double penalty;
    private readonly double[] coefficients;
    private readonly double[] slopes;

    private ConvexFit(NormalEquations sums, double penalty, int[] mixed)
    {
        this.sums = sums;
        this.penalty = penalty;
        coefficients = new double[sums.Size];
        slopes = [.. sums.Moments.ToArray().Select(moment => -moment)];

        // The pull towards equal shares differs from one towards 0 by the same slope for all, which no step feels.
        foreach (var i in mixed)
        {
            Move(i, 1.0 / mixed.Length);
        }
    }

    public static double[] Solve(NormalEquations sums, double penalty, int[] mixed, int[] strengths)
    {
        var fit = new ConvexFit(sums, penalty, mixed);
        var moved = double.PositiveInfinity;
        for (var step = 0; step < MostStepsPerCoefficient * sums.Size && moved > Precision; step++)
        {
            moved = mixed.Length > 1 ? fit.Exchange(mixed) : 0;
            foreach (var i in strengths)
            {
                moved += fit.Adjust(i);
            }
        }

        return fit.coefficients;
    }

    // Returns the step that was wanted, since one cut short by an empty share is no sign of convergence.
    private double Exchange(int[] mixed)
    {
        var gainer = mixed[0];
        var loser = -1;
        foreach (var i in mixed)
        {
            gainer = slopes[i] < slopes[gainer] ? i : gainer;
            loser = coefficients[i] > 0 && (loser < 0 || slopes[i] > slopes[loser]) ? i : loser;
        }

        var curvature = sums.Product(gainer, gainer) + sums.Product(loser, loser) - (2 * sums.Product(gainer, loser));
        var wanted = (slopes[loser] - slopes[gainer]) / (Math.Max(curvature, 0) + (2 * penalty));
        var step = Math.Min(wanted, coefficients[loser]);
        Move(gainer, step);
        Move(loser, -step);
        return wanted;
    }

    private double Adjust(int i)
    {
        var step = Math.Clamp(
            -slopes[i] / (sums.Product(i, i) + penalty),
            -coefficients[i],
            Math.Max(1 - coefficients[i], 0)
        );
        Move(i, step);
        return Math.Abs(step);
    }

    private void Move(int i, double step)
    {
        coefficients[i] += step;
        slopes[i] += step * penalty;
        for (var j = 0; j < slopes.Length; j++)
        {
            slopes[j] += step * sums.Product(i, j);
        }
    }
}
