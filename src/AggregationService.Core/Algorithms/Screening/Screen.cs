using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>
/// Stands between a round and a learner, which then sees the predictions that were set aside as absent. Each kind of
/// screen has its own rule for who passes.
/// </summary>
internal abstract class Screen(Game game)
{
    // The positions of those who passed, and then of the others. It is filled only if there are others.
    private int[] positions = [];
    private int[] present = [];
    private int count;
    private int passed;
    private Scratch predictions;
    private Scratch priors;
    private Scratch offsets;
    private Scratch losses;

    public bool PassedAll => passed == count;

    /// <summary>The positions in the whole round of those who did not pass, in order.</summary>
    public ReadOnlySpan<int> SetAside => PassedAll ? [] : positions.AsSpan(passed..count);

    protected Game Game => game;

    /// <summary>Probabilities are bounded, so none can be wild.</summary>
    public static bool Suits(Game game) => game.Kind is not (ForecastKind.Binary or ForecastKind.Distribution);

    /// <summary>Decides who passes, for the calls that follow on this round.</summary>
    public abstract void Inspect(in RoundView round);

    /// <summary>Learns from the outcome of the round that was last inspected.</summary>
    public abstract void Learn(in RoundView round, ReadOnlySpan<double> outcome);

    public abstract void Transfer(StateArchive archive);

    /// <summary>The place in the whole round of the kth expert who passed.</summary>
    public int PositionOf(int k) => PassedAll ? k : positions[k];

    /// <summary>The round with only those who passed.</summary>
    public RoundView Narrow(RoundView round)
    {
        if (PassedAll)
        {
            return round;
        }

        var values = predictions.Take(passed * game.Size);
        for (var k = 0; k < passed; k++)
        {
            present[k] = round.Present[positions[k]];
            round.Prediction(positions[k], game.Size).CopyTo(values[(k * game.Size)..]);
        }

        return round with
        {
            Present = present.AsSpan(0, passed),
            Predictions = values,
            Priors = Gather(round.Priors, priors.Take(passed)),
            Screened = [],
        };
    }

    /// <summary>What the outcome teaches about those who passed, who make up the narrowed round.</summary>
    public Feedback Narrow(RoundView narrowed, Feedback feedback) =>
        PassedAll
            ? feedback
            : new Feedback(game, narrowed, feedback.Outcome, NarrowOffsets(feedback.Offsets), losses.Take(passed));

    public ReadOnlySpan<double> NarrowOffsets(ReadOnlySpan<double> all) =>
        all.IsEmpty || PassedAll ? all : Gather(all, offsets.Take(passed));

    /// <summary>Moves the weights of those who passed, which come first, to their places. The others get 0.</summary>
    public void Widen(Span<double> weights)
    {
        for (var k = passed - 1; k >= 0 && !PassedAll; k--)
        {
            weights[positions[k]] = weights[k];
        }

        foreach (var position in SetAside)
        {
            weights[position] = 0;
        }
    }

    /// <summary>Turns an answer to the narrowed round, with shared weights, into one to the whole round.</summary>
    public void Widen(Combination combination)
    {
        if (!PassedAll)
        {
            combination.Extend(count);
            Widen(combination.Weights);
            combination.WriteScreened(SetAside);
        }
    }

    protected void PassAll(in RoundView round)
    {
        count = round.Count;
        passed = count;
    }

    /// <summary>Passes the experts whose distance is within the limit.</summary>
    protected void PassWithin(ReadOnlySpan<double> distances, double limit)
    {
        count = distances.Length;
        passed = 0;
        foreach (var distance in distances)
        {
            passed += distance <= limit ? 1 : 0;
        }

        if (PassedAll)
        {
            return;
        }

        if (positions.Length < count)
        {
            positions = new int[count];
            present = new int[count];
        }

        var nextPassed = 0;
        var nextSetAside = passed;
        for (var k = 0; k < count; k++)
        {
            positions[distances[k] <= limit ? nextPassed++ : nextSetAside++] = k;
        }
    }

    private Span<double> Gather(scoped ReadOnlySpan<double> all, Span<double> gathered)
    {
        for (var k = 0; k < gathered.Length; k++)
        {
            gathered[k] = all[positions[k]];
        }

        return gathered;
    }
}
