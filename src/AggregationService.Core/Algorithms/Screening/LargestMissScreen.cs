using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>
/// The screen of <c>auto</c>'s version 1. It sets aside a prediction that is many times further from the median than
/// both the typical expert is now and the outcome has ever been.
/// </summary>
internal sealed class LargestMissScreen(Game game) : Screen(game)
{
    private const double Tolerance = 10;
    private const double EarlyTolerance = 1000;
    private const int EarlyRounds = 5;

    private readonly Median median = new(game);
    private readonly Combination centre = new(game.Size);
    private double largestMiss;
    private long rounds;
    private Scratch distances;
    private Scratch sorted;

    public override void Inspect(in RoundView round)
    {
        if (!Suits(Game))
        {
            PassAll(round);
            return;
        }

        var distance = distances.Take(round.Count);
        PassWithin(distance, Measure(round, distance));
    }

    public override void Learn(in RoundView round, ReadOnlySpan<double> outcome)
    {
        var miss = 0.0;
        for (var i = 0; Suits(Game) && i < Game.Size; i++)
        {
            miss += Math.Abs(centre.Forecast[i] - Game.ComponentOutcome(outcome, i)[0]);
        }

        largestMiss = Math.Max(largestMiss, miss);
        rounds++;
    }

    public override void Transfer(StateArchive archive)
    {
        archive.Transfer(ref largestMiss);
        archive.Transfer(ref rounds);
    }

    // Writes each expert's distance from the median, and returns the most that passes. At least half always do.
    private double Measure(in RoundView round, Span<double> distance)
    {
        centre.Begin(round.Count);
        median.Predict(round, centre);
        var middle = centre.Forecast;
        for (var k = 0; k < distance.Length; k++)
        {
            distance[k] = 0;
            for (var i = 0; i < middle.Length; i++)
            {
                distance[k] += Math.Abs(round.Predictions[(k * middle.Length) + i] - middle[i]);
            }
        }

        var tolerance = rounds < EarlyRounds ? EarlyTolerance : Tolerance;
        if (Lanes.Max(distance) <= tolerance * largestMiss)
        {
            return double.PositiveInfinity;
        }

        var ordered = sorted.Take(distance.Length);
        distance.CopyTo(ordered);
        ordered.Sort();
        var yardstick = Math.Max(largestMiss, ordered[ordered.Length / 2]);
        return yardstick > 0 ? tolerance * yardstick : double.PositiveInfinity;
    }
}
