using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Keeps a forecast that extrapolates within what makes sense. It leaves the session's range no further than an expert
/// does, and takes no sign that neither an expert nor a past outcome has, so counts and prices stay positive.
/// </summary>
/// <param name="game">The game that is played.</param>
/// <param name="keepsZeros">Whether to say 0 where every expert does, as long as that has mostly been right.</param>
internal sealed class Fence(Game game, bool keepsZeros)
{
    private const double ZeroMemory = 0.95;

    private readonly double[] lows = new double[game.Size];
    private readonly double[] highs = new double[game.Size];
    private readonly bool[] zeros = new bool[keepsZeros ? game.Size : 0];
    private bool hasBeenNegative;
    private bool hasBeenPositive;
    private FadingMean wrongZeros;

    /// <summary>Whether the fence holds the whole forecast at 0.</summary>
    public bool IsSilent => KeepsZerosNow && !zeros.Contains(false);

    private bool KeepsZerosNow => keepsZeros && wrongZeros.Value <= 0.5;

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
            if (keepsZeros)
            {
                // A low quantile of 0 does not say that the outcome will be.
                zeros[i] = least == 0 && most == 0 && (game.Kind != ForecastKind.Quantiles || IsAllZero(round));
            }
        }
    }

    public void Confine(Span<double> forecast)
    {
        for (var i = 0; i < forecast.Length; i++)
        {
            forecast[i] = KeepsZerosNow && zeros[i] ? 0 : Math.Clamp(forecast[i], lows[i], highs[i]);
        }

        game.Shape.Finish(forecast);
    }

    /// <summary>Learns from the outcome of the round that was last surveyed.</summary>
    public void Learn(ReadOnlySpan<double> outcome)
    {
        for (var i = 0; i < zeros.Length; i++)
        {
            if (zeros[i])
            {
                wrongZeros.Add(game.ComponentOutcome(outcome, i)[0] == 0 ? 0 : 1, ZeroMemory);
            }
        }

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
        if (keepsZeros)
        {
            archive.Transfer(ref wrongZeros);
        }
    }

    private static bool IsAllZero(in RoundView round) => !round.Predictions.ContainsAnyExcept(0);
}
