using System.Numerics.Tensors;

namespace AggregationService.Core.Games;

/// <summary>Σ wᵢ (fᵢ − yᵢ)², with weights of 1 unless given.</summary>
internal sealed class SquareLoss(double[]? weights) : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        var sum = 0.0;
        for (var i = 0; i < forecast.Length; i++)
        {
            var error = forecast[i] - outcome[i];
            sum += (weights?[i] ?? 1) * error * error;
        }

        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        for (var i = 0; i < forecast.Length; i++)
        {
            gradient[i] = 2 * (weights?[i] ?? 1) * (forecast[i] - outcome[i]);
        }
    }

    public override void Values(ReadOnlySpan<double> predictions, ReadOnlySpan<double> outcome, Span<double> losses)
    {
        if (weights is not null || outcome.Length > 1)
        {
            base.Values(predictions, outcome, losses);
            return;
        }

        TensorPrimitives.Subtract(predictions, outcome[0], losses);
        TensorPrimitives.Multiply(losses, losses, losses);
    }
}

/// <summary>Σ wᵢ |fᵢ − yᵢ|, with weights of 1 unless given. The slope at the kink is 0.</summary>
internal sealed class AbsoluteLoss(double[]? weights) : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        var sum = 0.0;
        for (var i = 0; i < forecast.Length; i++)
        {
            sum += (weights?[i] ?? 1) * Math.Abs(forecast[i] - outcome[i]);
        }

        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        for (var i = 0; i < forecast.Length; i++)
        {
            gradient[i] = (weights?[i] ?? 1) * forecast[i].CompareTo(outcome[i]);
        }
    }

    public override void Values(ReadOnlySpan<double> predictions, ReadOnlySpan<double> outcome, Span<double> losses)
    {
        if (weights is not null || outcome.Length > 1)
        {
            base.Values(predictions, outcome, losses);
            return;
        }

        TensorPrimitives.Subtract(predictions, outcome[0], losses);
        TensorPrimitives.Abs(losses, losses);
    }
}

/// <summary>|f − y| / |y|.</summary>
internal sealed class PercentageLoss : Loss
{
    // An outcome next to 0 can have a finite loss and an infinite slope. This keeps the slope finite, at any round's
    // weight.
    private const double LeastDivisor = 1e-250;

    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        Math.Abs(forecast[0] - outcome[0]) / Math.Abs(outcome[0]);

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient) =>
        gradient[0] = forecast[0].CompareTo(outcome[0]) / Math.Max(Math.Abs(outcome[0]), LeastDivisor);
}

/// <summary>The mean over levels τ of (1[y &lt; f] − τ)(f − y). The slope at the kink is −τ.</summary>
internal sealed class PinballLoss(double[] levels) : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        var sum = 0.0;
        for (var i = 0; i < levels.Length; i++)
        {
            sum += Slope(forecast[i], outcome[0], levels[i]) * (forecast[i] - outcome[0]);
        }

        return sum / levels.Length;
    }

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        for (var i = 0; i < levels.Length; i++)
        {
            gradient[i] = Slope(forecast[i], outcome[0], levels[i]) / levels.Length;
        }
    }

    private static double Slope(double forecast, double outcome, double level) =>
        outcome < forecast ? 1 - level : -level;
}
