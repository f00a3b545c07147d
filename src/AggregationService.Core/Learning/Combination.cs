using System.Numerics.Tensors;

namespace AggregationService.Core.Learning;

/// <summary>A learner's answer to a round. It is reused: <see cref="Begin"/> comes before each prediction.</summary>
internal sealed class Combination(int size)
{
    private readonly double[] forecast = new double[size];
    private Scratch weights;
    private Scratch coefficients;
    private Scratch intercept;
    private Scratch componentWeights;
    private Scratch memo;
    private int[] screened = [];
    private int experts;
    private int coefficientCount;
    private int interceptLength;
    private int componentWeightCount;
    private int memoLength;
    private int screenedCount;

    public Span<double> Forecast => forecast;

    /// <summary>The effective weight of each expert present. The learner sets them all.</summary>
    public Span<double> Weights => weights.Take(experts);

    /// <summary>The weight of each feature; empty if the learner has none to show.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients.Take(coefficientCount);

    /// <summary>What is added to the weighted predictions, for each component; empty if nothing is.</summary>
    public ReadOnlySpan<double> Intercept => intercept.Take(interceptLength);

    /// <summary>
    /// The experts' weights for the first component, then for the second, and so on; empty if they are shared.
    /// </summary>
    public ReadOnlySpan<double> ComponentWeights => componentWeights.Take(componentWeightCount);

    /// <summary>Stored with an issued forecast, and handed back as <see cref="RoundView.Memo"/>.</summary>
    public ReadOnlySpan<double> Memo => memo.Take(memoLength);

    /// <summary>The positions in <see cref="RoundView.Present"/> of those who were set aside, in order.</summary>
    public ReadOnlySpan<int> Screened => screened.AsSpan(0, screenedCount);

    public void Begin(int present)
    {
        experts = present;
        coefficientCount = 0;
        interceptLength = 0;
        componentWeightCount = 0;
        memoLength = 0;
        screenedCount = 0;
    }

    public Span<double> WriteCoefficients(int features)
    {
        coefficientCount = features;
        return coefficients.Take(features);
    }

    public Span<double> WriteIntercept()
    {
        interceptLength = size;
        return intercept.Take(size);
    }

    public Span<double> WriteComponentWeights()
    {
        componentWeightCount = size * experts;
        return componentWeights.Take(componentWeightCount);
    }

    public Span<double> WriteMemo(int length)
    {
        memoLength = length;
        return memo.Take(length);
    }

    /// <summary>Makes room for more experts after those who have their weights.</summary>
    public void Extend(int present)
    {
        var known = Weights;
        experts = present;
        known.CopyTo(Weights);
    }

    public void WriteScreened(ReadOnlySpan<int> positions)
    {
        if (screened.Length < positions.Length)
        {
            screened = new int[experts];
        }

        positions.CopyTo(screened);
        screenedCount = positions.Length;
    }

    /// <summary>Scales the weights to sum to 1. If they are all zero, they become equal.</summary>
    public void Normalise()
    {
        var shares = Weights;
        var sum = Lanes.Sum(shares);
        if (sum > 1e-290)
        {
            TensorPrimitives.Multiply(shares, 1 / sum, shares);
        }
        else if (sum > 0)
        {
            // The reciprocal of so small a sum may overflow.
            TensorPrimitives.Divide(shares, sum, shares);
        }
        else
        {
            shares.Fill(1.0 / shares.Length);
        }
    }

    /// <summary>Sets weights ∝ prior · exp(rate · score). An infinite rate shares them among the top scores.</summary>
    public void Exponential(ReadOnlySpan<double> scores, double rate, ReadOnlySpan<double> priors)
    {
        var shares = Weights;
        Lanes.Exp(scores, Lanes.Max(scores), Math.Min(rate, double.MaxValue), shares);
        TensorPrimitives.Multiply(shares, priors, shares);
        Normalise();
    }

    /// <summary>Sets the forecast to the weighted sum of the predictions.</summary>
    public void Mix(in RoundView round)
    {
        var shares = Weights;
        if (size == 1)
        {
            forecast[0] = Lanes.Dot(shares, round.Predictions);
            return;
        }

        Forecast.Clear();
        for (var k = 0; k < shares.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(round.Prediction(k, size), shares[k], forecast, forecast);
        }
    }
}
