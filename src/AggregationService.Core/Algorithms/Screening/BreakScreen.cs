using System.Runtime.CompilerServices;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>
/// Sets aside a prediction that looks broken: one whose distance from the median is many times the usual. The usual is
/// the larger of the middle expert's distance now and the median's recent miss, so a jump that all experts see passes,
/// and so does anything in a series that is hard to forecast. At least half of the experts always pass.
/// </summary>
internal sealed class BreakScreen(Game game) : Screen(game)
{
    // How many times the usual distance passes: for any prediction, and for one in the first rounds.
    private const double Tolerance = 30;
    private const double EarlyTolerance = 1000;
    private const int EarlyRounds = 5;

    // The same for a gross distance, which is this share of the median's own size, as with a wrong unit. The very first
    // round has nothing else to go by, so there it takes an order of magnitude.
    private const double GrossTolerance = 8;
    private const double GrossShare = 0.75;
    private const double FirstGrossShare = 10;

    // The same for a prediction of next to nothing, in a series whose outcome never has been.
    private const double ZeroTolerance = 1.5;
    private const double VanishedShare = 0.05;

    private const double MissMemory = 0.95;

    private readonly double[] centre = new double[game.Size];

    // With two experts it is the third voice, which tells who has left whom.
    private double[] lastOutcome = [];
    private double recentMiss;
    private double largestForeseen;
    private long rounds;
    private bool hasBeenZero;
    private Scratch distanceScratch;
    private Scratch column;

    public override void Inspect(in RoundView round) => Inspect(round, survey: null);

    /// <summary>Also sets aside those whose whole table is broken, unless they are most of the round.</summary>
    public void Inspect(in RoundView round, TableSurvey? survey)
    {
        if (!Suits(Game) || round.Count == 0)
        {
            PassAll(round);
            return;
        }

        var distances = Measure(round);
        var width = Game.Kind == ForecastKind.Quantiles ? centre[^1] - centre[0] : 0;
        var usual = Math.Max(width, Math.Max(recentMiss, largestForeseen));

        // In most rounds nobody is far enough for the middle expert's distance to matter.
        if (Lanes.Max(distances) > ZeroTolerance * usual)
        {
            var copy = column.Take(distances.Length);
            distances.CopyTo(copy);
            usual = Math.Max(usual, OrderStatistics.Select(copy, copy.Length / 2));
        }

        distances = distances[..round.Count];
        var suspects = 0;
        for (var k = 0; k < distances.Length; k++)
        {
            var isWild = IsWild(round, k, distances[k], usual);
            var isSuspect = isWild || survey?.IsBroken(round.Present[k]) == true;
            distances[k] = (isWild ? 1 : 0) + (isSuspect ? 1 : 0);
            suspects += isSuspect ? 1 : 0;
        }

        PassWithin(distances, 2 * suspects <= round.Count ? 0 : 1);
    }

    /// <summary>
    /// Counts whether each expert is plausible in this round, which is not grossly far from the median. It goes by the
    /// last number of each prediction, for quantiles the highest. A round in which the median is 0 tells nothing.
    /// </summary>
    public void CountPlausible(in RoundView round, double weight, ExpertMeans plausible)
    {
        var last = centre.Length - 1;
        var median = MedianOf(round, last);
        for (var k = 0; k < round.Count && median != 0; k++)
        {
            var isPlausible = Math.Abs(Voice(round, k, last) - median) < GrossShare * Math.Abs(median);
            plausible.Add(round.Present[k], isPlausible ? 1 : 0, weight);
        }
    }

    /// <summary>Takes up a round again, with the decision that was made when its forecast was issued.</summary>
    public void Recall(in RoundView round)
    {
        var distances = Measure(round)[..round.Count];
        distances.Clear();
        foreach (var position in round.Screened)
        {
            distances[position] = 1;
        }

        PassWithin(distances, 0);
    }

    /// <summary>Whether the outcome lay much nearer to a prediction that was set aside than to the median.</summary>
    public bool IsAnyVindicated(in RoundView round, ReadOnlySpan<double> outcome)
    {
        foreach (var position in SetAside)
        {
            if (Miss(round.Prediction(position, Game.Size), outcome) < Miss(centre, outcome) / 2)
            {
                return true;
            }
        }

        return false;
    }

    public override void Learn(in RoundView round, ReadOnlySpan<double> outcome)
    {
        if (!Suits(Game) || round.Count == 0)
        {
            return;
        }

        // A wild outcome must not blind the screen for long. One that somebody foresaw is no fault, and may come again.
        var miss = Miss(centre, outcome);
        recentMiss = Math.Max(
            MissMemory * recentMiss,
            recentMiss > 0 ? Math.Min(miss, GrossTolerance * recentMiss) : miss
        );
        if (IsAnyVindicated(round, outcome))
        {
            largestForeseen = Math.Max(largestForeseen, miss);
        }

        if (lastOutcome.Length != outcome.Length)
        {
            lastOutcome = new double[outcome.Length];
        }

        outcome.CopyTo(lastOutcome);
        hasBeenZero |= SizeOf(outcome) <= VanishedShare * SizeOf(centre);
        rounds++;
    }

    public override void Transfer(StateArchive archive)
    {
        archive.Transfer(ref lastOutcome);
        archive.Transfer(ref recentMiss);
        archive.Transfer(ref largestForeseen);
        archive.Transfer(ref rounds);
        archive.Transfer(ref hasBeenZero);
    }

    // Finds the median, and returns each voice's distance from it in the component where that is largest.
    private Span<double> Measure(scoped in RoundView round)
    {
        var distances = distanceScratch.Take(Voices(round));
        distances.Clear();
        for (var i = 0; i < centre.Length; i++)
        {
            var median = MedianOf(round, i);
            centre[i] = median;
            for (var k = 0; k < distances.Length; k++)
            {
                distances[k] = double.MaxNative(distances[k], Math.Abs(Voice(round, k, i) - median));
            }
        }

        return distances;
    }

    private double MedianOf(in RoundView round, int component)
    {
        var values = column.Take(Voices(round));
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = Voice(round, k, component);
        }

        return OrderStatistics.Median(values);
    }

    private int Voices(in RoundView round) => round.Count == 2 && lastOutcome.Length > 0 ? 3 : round.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Voice(in RoundView round, int voice, int component) =>
        voice < round.Count
            ? round.Predictions[(voice * centre.Length) + component]
            : Game.ComponentOutcome(lastOutcome, component)[0];

    private bool IsWild(in RoundView round, int position, double distance, double usual)
    {
        if (distance <= ZeroTolerance * usual || usual == 0)
        {
            return false;
        }

        if (distance > usual * (rounds < EarlyRounds ? EarlyTolerance : Tolerance))
        {
            return true;
        }

        // The fewer misses are known, the less the usual distance can be trusted.
        var ratio = distance / usual / (1 + (2.0 / (1 + rounds)));
        var size = SizeOf(centre);
        if (round.Index == 1)
        {
            return size > 0 && ratio > GrossTolerance && distance > FirstGrossShare * size;
        }

        var hasVanished = !hasBeenZero && SizeOf(round.Prediction(position, Game.Size)) < VanishedShare * size;
        return hasVanished ? ratio > ZeroTolerance : size > 0 && ratio > GrossTolerance && distance > GrossShare * size;
    }

    private static double SizeOf(ReadOnlySpan<double> values) => Math.Max(Lanes.Max(values), -Lanes.Min(values));

    private double Miss(ReadOnlySpan<double> forecast, ReadOnlySpan<double> outcome)
    {
        var largest = 0.0;
        for (var i = 0; i < forecast.Length; i++)
        {
            largest = double.MaxNative(largest, Math.Abs(forecast[i] - Game.ComponentOutcome(outcome, i)[0]));
        }

        return largest;
    }
}
