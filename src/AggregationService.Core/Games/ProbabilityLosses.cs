namespace AggregationService.Core.Games;

/// <summary>−ln max(p, floor), where the forecast is the probability of a 1.</summary>
internal sealed class BinaryLogLoss(double floor) : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        0 - Math.Log(Probability(forecast, outcome));

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient) =>
        gradient[0] = (outcome[0] == 1 ? -1 : 1) / Probability(forecast, outcome);

    private double Probability(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        Math.Max(outcome[0] == 1 ? forecast[0] : 1 - forecast[0], floor);
}

/// <summary>
/// 1 for a wrong vote. It is flat, so its gradient is that of the absolute loss, the chance of a wrong draw.
/// </summary>
internal sealed class ZeroOneLoss : Loss
{
    public static double Vote(double probability) => probability >= 0.5 ? 1 : 0;

    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        Math.Abs(Vote(forecast[0]) - outcome[0]);

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient) =>
        gradient[0] = outcome[0] == 1 ? -1 : 1;
}

/// <summary>−ln max(p, floor), where p is the probability given to the outcome's class.</summary>
internal sealed class LogLoss(double floor) : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        0 - Math.Log(Math.Max(forecast[(int)outcome[0]], floor));

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        gradient.Clear();
        gradient[(int)outcome[0]] = -1 / Math.Max(forecast[(int)outcome[0]], floor);
    }
}

/// <summary>1 − p, where p is the probability given to the outcome's class.</summary>
internal sealed class MissLoss : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome) =>
        1 - forecast[(int)outcome[0]];

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        gradient.Clear();
        gradient[(int)outcome[0]] = -1;
    }
}

/// <summary>Σ (pᵢ − 1[i = y])².</summary>
internal sealed class BrierLoss : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        var sum = 0.0;
        for (var i = 0; i < forecast.Length; i++)
        {
            var error = forecast[i] - (i == outcome[0] ? 1 : 0);
            sum += error * error;
        }

        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        for (var i = 0; i < forecast.Length; i++)
        {
            gradient[i] = 2 * (forecast[i] - (i == outcome[0] ? 1 : 0));
        }
    }
}

/// <summary>Σ (p₀ + … + pᵢ − 1[y ≤ i])².</summary>
internal sealed class RankedProbabilityLoss : Loss
{
    public override double Value(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        double cumulative = 0;
        double sum = 0;
        for (var i = 0; i < forecast.Length; i++)
        {
            cumulative += forecast[i];
            var error = cumulative - (outcome[0] <= i ? 1 : 0);
            sum += error * error;
        }

        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome, Span<double> gradient)
    {
        var cumulative = 0.0;
        for (var i = 0; i < forecast.Length; i++)
        {
            cumulative += forecast[i];
            gradient[i] = 2 * (cumulative - (outcome[0] <= i ? 1 : 0));
        }

        for (var i = forecast.Length - 2; i >= 0; i--)
        {
            gradient[i] += gradient[i + 1];
        }
    }
}
