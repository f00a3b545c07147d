using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Learning;
using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// Kernel ridge regression at one ridge a: the Cholesky factor of aI + √W K √W, kept in step with a
/// <see cref="KernelWindow"/>.
/// </summary>
internal sealed class KernelRidge
{
    // A ridge below this share of its diagonal entry is lost in rounding, and the matrix would have no factor.
    private const double LeastRidge = 1e-12;

    private TriangularFactor factor = new();
    private TriangularFactor refactored = new();
    private bool ridgeWasRaised;

    // What the last forecast worked out, for the outcome that follows it.
    private bool isRefactored;
    private bool isRaisedNow;
    private double ridgeForecast;
    private double unexplained;
    private double selfSimilarity;
    private Scratch whitened;
    private Scratch coefficients;

    /// <summary>Whether rounding ever forced a larger ridge than the one asked for.</summary>
    public bool RidgeWasRaised => ridgeWasRaised;

    /// <summary>
    /// Ridge regression's forecast and the inputs' novelty. The equations are given if the past has changed since the
    /// last round.
    /// </summary>
    public (double Forecast, double Novelty) Predict(
        double ridge,
        KernelEquations? equations,
        ReadOnlySpan<double> similarities,
        double self
    )
    {
        isRefactored = equations is not null;
        isRaisedNow = false;
        selfSimilarity = self;
        if (equations is var (gram, outcomes))
        {
            Refactor(ridge, gram, outcomes);
        }

        var past = isRefactored ? refactored : factor;
        var column = whitened.Take(similarities.Length);
        similarities.CopyTo(column);
        past.Whiten(column);
        var explained = Lanes.Dot(column, column);
        if (!(explained <= self * (1 + 1e-6)))
        {
            // Exact arithmetic cannot get here. Treating the round as unrelated to the others keeps the error from
            // growing.
            column.Clear();
            explained = 0;
            isRaisedNow = true;
        }

        ridgeForecast = Lanes.Dot(column, past.Targets);
        unexplained = Math.Max(self - explained, 0);
        return (ridgeForecast, unexplained / ridge);
    }

    /// <summary>Extends the factor by the round just forecast.</summary>
    public void Learn(double ridge, double weight, double outcome)
    {
        if (isRefactored)
        {
            (factor, refactored) = (refactored, factor);
        }

        var usable = Math.Max(ridge, LeastRidge * weight * selfSimilarity);
        ridgeWasRaised |= isRaisedNow || usable > ridge;
        var root = Math.Sqrt(weight);
        var pivot = Math.Sqrt((weight * unexplained) + usable);
        var column = whitened.Take(factor.Size);
        TensorPrimitives.Multiply(column, root, column);
        factor.AddColumn(column, pivot, root * (outcome - ridgeForecast) / pivot);
    }

    public void DropFirst() => factor.DropFirst();

    /// <summary>
    /// The loss and the penalty a‖f‖² of the function with the least sum of the two, and ln det(I + √W K √W / a).
    /// </summary>
    public (double Loss, double Penalty, double LogDeterminant) Hindsight(double ridge)
    {
        // That function's errors are a times its coefficients, and the sum is a‖z‖².
        var errors = coefficients.Take(factor.Size);
        factor.Targets.CopyTo(errors);
        factor.Solve(errors);
        TensorPrimitives.Multiply(errors, ridge, errors);
        var loss = Lanes.Dot(errors, errors);
        return (
            loss,
            Math.Max((ridge * Lanes.Dot(factor.Targets, factor.Targets)) - loss, 0),
            factor.LogDeterminantOver(ridge)
        );
    }

    public void Transfer(StateArchive archive)
    {
        factor.Transfer(archive);
        archive.Transfer(ref ridgeWasRaised);
    }

    private void Refactor(double ridge, Matrix<double> gram, double[] outcomes)
    {
        for (var least = LeastRidge; ; least *= 100)
        {
            var ridged = gram.Clone();
            for (var i = 0; i < outcomes.Length; i++)
            {
                isRaisedNow |= least * gram.At(i, i) > ridge;
                ridged.At(i, i, gram.At(i, i) + Math.Max(ridge, least * gram.At(i, i)));
            }

            try
            {
                refactored.Load(ridged.Cholesky().Factor.Transpose(), outcomes);
                refactored.WhitenTargets();
                return;
            }
            catch (ArgumentException) when (least < outcomes.Length)
            {
                // Rounding left the matrix indefinite. By the last try its diagonal dominates.
            }
        }
    }
}
