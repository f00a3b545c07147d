using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Keeps a forecast that extrapolates within what makes sense. It leaves the session's range no further than an expert
/// does, and takes no sign that neither an expert nor a past outcome has, so counts and prices stay positive.
/// </summary>
internal sealed class Fence(Game game)
{
    private readonly double[] lows = new double[game.Size];
    private readonly double[] highs = new double[game.Size];
    private bool hasBeenNegative;
    private bool hasBeenPositive;

    /// <summary>Sets the fence for the calls that follow on this round.</summary>
    public void Survey(in RoundView round)
    {
        var (low, high) = game.Shape.Range ?? (double.NegativeInfinity, double.PositiveInfinity);
        for (var i = 0; i < lows.Length; i++)
        {
            var least = double.PositiveInfinity;
            var most = double.NegativeInfinity;
            for (var place = i; place < round.Predictions.Length; place += lows.Length)
            {
                least = double.MinNative(least, round.Predictions[place]);
                most = double.MaxNative(most, round.Predictions[place]);
            }

            lows[i] = Math.Max(Math.Min(low, least), hasBeenNegative || least < 0 ? -Limits.Default.Magnitude : 0);
            highs[i] = Math.Min(Math.Max(high, most), hasBeenPositive || most > 0 ? Limits.Default.Magnitude : 0);
            lows[i] = Math.Min(lows[i], least);
            highs[i] = Math.Max(highs[i], most);
        }
    }

    public void Confine(Span<double> forecast)
    {
        for (var i = 0; i < forecast.Length; i++)
        {
            forecast[i] = Math.Clamp(forecast[i], lows[i], highs[i]);
        }

        game.Shape.Finish(forecast);
    }

    public void Learn(ReadOnlySpan<double> outcome)
    {
        foreach (var value in outcome)
        {
            hasBeenNegative = hasBeenNegative || value < 0;
            hasBeenPositive = hasBeenPositive || value > 0;
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref hasBeenNegative);
        archive.Transfer(ref hasBeenPositive);
    }
}
