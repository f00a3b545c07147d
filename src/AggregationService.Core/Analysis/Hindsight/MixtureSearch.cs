using System.Numerics.Tensors;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// Newton's method on a loss that is smoothed less at each stage. On the simplex, a step involves only the experts
/// in use and the most promising others, so that thousands of experts cost little more than reading them.
/// </summary>
internal sealed class MixtureSearch(LossTerms terms, bool isConvex, CancellationToken cancellation)
{
    /// <summary>The multiplications after which a search gives up: a few seconds.</summary>
    public const double MostWork = 1e10;

    private const int MostStepsAStage = 200;
    private const int Bisections = 20;
    private const int LeastEntrants = 8;

    // What a derivative costs, in vectorised multiplications.
    private const int RowCost = 20;

    private readonly double[] residuals = new double[terms.Rows];
    private readonly double[] slopes = new double[terms.Rows];
    private readonly double[] curvatures = new double[terms.Rows];
    private readonly double[] change = new double[terms.Rows];
    private double work;

    /// <summary>Replaces the weights by the best found, and says whether the search ran to its end.</summary>
    public bool Minimise(double[] best)
    {
        var weights = (double[])best.Clone();
        TensorPrimitives.Negate(terms.Targets, residuals);
        for (var column = 0; column < weights.Length; column++)
        {
            TensorPrimitives.MultiplyAdd(terms.Column(column), weights[column], residuals, residuals);
        }

        var least = Loss();
        var totalWeight = Lanes.Sum(terms.Weights);
        var converged = true;
        var negligible = least * 1e-20;
        foreach (var stage in terms.Penalty.Stages)
        {
            var smoothing = stage * terms.Penalty.Unit(least / totalWeight);
            converged = false;
            for (var step = 0; step < MostStepsAStage && !converged && work <= MostWork; step++)
            {
                converged = least <= negligible || !Step(weights, smoothing, least * Math.Max(stage * 1e-4, 1e-14));
                if (Loss() is var loss && loss < least)
                {
                    least = loss;
                    weights.CopyTo(best, 0);
                }
            }
        }

        return converged && work <= MostWork;
    }

    private bool Step(double[] weights, double smoothing, double tolerance)
    {
        cancellation.ThrowIfCancellationRequested();
        for (var row = 0; row < residuals.Length; row++)
        {
            var (slope, curvature) = terms.Penalty.Derivatives(row, residuals[row], smoothing);
            slopes[row] = terms.Weights[row] * slope;
            curvatures[row] = terms.Weights[row] * curvature;
        }

        var pivot = Array.IndexOf(weights, weights.Max());
        var moving = isConvex ? WorkingSet(weights, pivot) : [.. Enumerable.Range(0, weights.Length)];
        work += terms.Rows * (weights.Length + (moving.Length * (moving.Length + 6.0) / 2) + (Bisections * RowCost));
        if (work > MostWork)
        {
            return false;
        }

        var model = new QuadraticModel(terms, pivot, moving, slopes, curvatures, cancellation);
        var direction = isConvex ? model.MinimiseOnSimplex(weights) : model.Minimise();
        work += model.Work;
        model.ChangeOfResiduals(direction, change);
        if (!(-Lanes.Dot(slopes, change) > tolerance))
        {
            return false;
        }

        var length = StepLength(smoothing);
        TensorPrimitives.MultiplyAdd(change, length, residuals, residuals);
        for (var i = 0; i < moving.Length; i++)
        {
            weights[moving[i]] += length * direction[i];
            weights[pivot] -= moving[i] == pivot ? 0 : length * direction[i];
        }

        weights[pivot] = isConvex ? Math.Max(weights[pivot], 0) : weights[pivot];
        return length > 0;
    }

    private int[] WorkingSet(double[] weights, int pivot)
    {
        var others = Enumerable
            .Range(0, weights.Length)
            .Where(column => column != pivot)
            .ToLookup(column => weights[column] > 0);
        var price = Lanes.Dot(terms.Column(pivot), slopes);
        var entrants = others[false]
            .Select(column => (Column: column, Slope: Lanes.Dot(terms.Column(column), slopes)))
            .Where(entrant => entrant.Slope < price)
            .OrderBy(entrant => entrant.Slope)
            .Take(Math.Max(LeastEntrants, others[true].Count() / 2));
        return [.. others[true], .. entrants.Select(entrant => entrant.Column)];
    }

    // The whole step if the loss falls all the way, or else nearly to where it stops falling.
    private double StepLength(double smoothing)
    {
        var falling = 0.0;
        var rising = 1.0;
        if (SlopeAt(1, smoothing) <= 1e-6 * -Lanes.Dot(slopes, change))
        {
            return 1;
        }

        for (var i = 0; i < 3 * Bisections && rising - falling > 1e-3 * rising; i++)
        {
            var middle = (falling + rising) / 2;
            if (SlopeAt(middle, smoothing) <= 0)
            {
                falling = middle;
            }
            else
            {
                rising = middle;
            }
        }

        return falling;
    }

    private double SlopeAt(double length, double smoothing)
    {
        var sum = 0.0;
        for (var row = 0; row < residuals.Length; row++)
        {
            sum +=
                terms.Weights[row]
                * change[row]
                * terms.Penalty.Derivatives(row, residuals[row] + (length * change[row]), smoothing).Slope;
        }

        return sum;
    }

    private double Loss()
    {
        var sum = 0.0;
        for (var row = 0; row < residuals.Length; row++)
        {
            sum += terms.Weights[row] * terms.Penalty.Value(row, residuals[row]);
        }

        return sum;
    }
}
