using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Sets aside a wild prediction: one many times further from the median than both the typical expert is now and the
/// outcome has ever been. An expert who alone foresees a shock is missed once, since that outcome widens the screen.
/// </summary>
internal sealed class Screen(Game game)
{
    private const double Tolerance = 10;
    private const double EarlyTolerance = 1000;
    private const int EarlyRounds = 5;

    private readonly Median median = new(game);
    private readonly Combination centre = new(game.Size);
    private double largestMiss;
    private long rounds;
    private int[] positions = [];
    private int[] present = [];
    private int kept;
    private Scratch distances;
    private Scratch sorted;
    private Scratch predictions;
    private Scratch priors;
    private Scratch offsets;

    // Probabilities are bounded, so none can be wild.
    private bool IsOn => game.Kind is not (ForecastKind.Binary or ForecastKind.Distribution);

    /// <summary>The place in the whole round of the kth expert who passed.</summary>
    public int PositionOf(int k) => positions[k];

    public bool PassedAll(in RoundView round) => kept == round.Count;

    /// <summary>Decides who passes, for the calls that follow on this round.</summary>
    public void Inspect(in RoundView round)
    {
        if (positions.Length < round.Count)
        {
            positions = new int[round.Count];
            present = new int[round.Count];
        }

        var distance = distances.Take(round.Count);
        var limit = IsOn ? Measure(round, distance) : double.PositiveInfinity;
        kept = 0;
        for (var k = 0; k < round.Count; k++)
        {
            if (distance[k] <= limit)
            {
                positions[kept++] = k;
            }
        }
    }

    /// <summary>The round with only those who passed.</summary>
    public RoundView Narrow(RoundView round)
    {
        if (PassedAll(round))
        {
            return round;
        }

        var values = predictions.Take(kept * game.Size);
        for (var k = 0; k < kept; k++)
        {
            present[k] = round.Present[positions[k]];
            round.Prediction(positions[k], game.Size).CopyTo(values[(k * game.Size)..]);
        }

        return round with
        {
            Present = present.AsSpan(0, kept),
            Predictions = values,
            Priors = Gather(round.Priors, priors.Take(kept)),
        };
    }

    public ReadOnlySpan<double> NarrowOffsets(ReadOnlySpan<double> all) =>
        all.IsEmpty ? [] : Gather(all, offsets.Take(kept));

    public void Learn(ReadOnlySpan<double> outcome)
    {
        var miss = 0.0;
        for (var i = 0; IsOn && i < game.Size; i++)
        {
            miss += Math.Abs(centre.Forecast[i] - game.ComponentOutcome(outcome, i)[0]);
        }

        largestMiss = Math.Max(largestMiss, miss);
        rounds++;
    }

    public void Transfer(StateArchive archive)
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

    private Span<double> Gather(scoped ReadOnlySpan<double> all, Span<double> passed)
    {
        for (var k = 0; k < passed.Length; k++)
        {
            passed[k] = all[positions[k]];
        }

        return passed;
    }
}
