using System.Numerics.Tensors;
using AggregationService.Core.Games;

namespace AggregationService.Core.Sessions;

/// <summary>Reads a session's weights, and its rounds' losses.</summary>
internal static class SessionScores
{
    public static string? NameOf(this Session session, int? expert) =>
        expert is { } index ? session.Experts[index] : null;

    /// <summary>
    /// A round in which every expert but the retired takes part, to show the current weights. A few algorithms' weights
    /// depend on the predictions, so it repeats the last round's, with their mean for those who were absent.
    /// </summary>
    public static Round NextRound(this Session session)
    {
        var size = session.Plan.Game.Size;
        var count = session.Experts.Count;
        var last = session.Log.Last()?.Inputs;
        var retired = session.Retired;
        int[] everyone = [.. Enumerable.Range(0, count)];
        var active = Array.FindAll(everyone, expert => !retired.Contains(expert));
        if (active.Length == 0 && (count > 0 || session.Features.Count == 0))
        {
            return new Round(
                1,
                "",
                default,
                new RoundInputs(everyone, [], [], 1, 1, []),
                new Issued([], new double[count]),
                []
            );
        }

        // With few experts in each round of a large roster, everyone together would be more than a round may hold.
        var isTooLarge = (long)count * size > 4L * Limits.Default.NumbersPerRound;
        if (isTooLarge && last is null)
        {
            var priors = Array.ConvertAll(session.Experts.Names, name =>
                retired.Contains(session.Experts.Find(name)) ? 0 : session.Plan.Prior?.GetValueOrDefault(name, 1) ?? 1
            );
            TensorPrimitives.Divide(priors, priors.Sum(), priors);
            return new Round(1, "", default, new RoundInputs(everyone, [], [], 1, 1, []), new Issued([], priors), []);
        }

        var lastActive = last?.Present.Intersect(active).ToArray() ?? [];
        var present = isTooLarge ? [.. lastActive.DefaultIfEmpty(active[0])] : active;
        var inputs = Repeating(last, present, session.Plan.Game);
        var issued = session.Fold.Issue(
            session.Log.Count + 1,
            inputs with
            {
                Discount = session.Plan.Discount,
                Weight = 1,
            }
        );
        if (!Fold.IsFinite(issued))
        {
            issued = new Issued([], new double[inputs.Present.Length]);
        }

        double[] ByExpert(double[] ofPresent)
        {
            var all = new double[count];
            for (var k = 0; k < present.Length; k++)
            {
                all[present[k]] = ofPresent[k];
            }

            return all;
        }

        var weights = issued with
        {
            Weights = ByExpert(issued.Weights),
            ComponentWeights =
                isTooLarge || present.Length == 0
                    ? []
                    : [.. issued.ComponentWeights.Chunk(present.Length).SelectMany(ByExpert)],
            Screened = [],
        };
        return new Round(session.Log.Count + 1, "", default, inputs with { Present = everyone }, weights, []);
    }

    /// <summary>The weighted losses of a round with an outcome: of its forecast, and of each expert present.</summary>
    public static (double Loss, double[] ExpertLosses) Losses(this Round round, Game game)
    {
        var outcome = game.Shape.Locate(round.Outcome);
        var losses = new double[round.Inputs.Present.Length];
        game.Loss.Values(round.Inputs.Predictions, outcome, losses);
        TensorPrimitives.Multiply(losses, round.Inputs.Weight, losses);
        return (round.Inputs.Weight * game.Loss.Value(round.Issued.Forecast, outcome), losses);
    }

    private static RoundInputs Repeating(RoundInputs? last, int[] experts, Game game)
    {
        var size = game.Size;
        var present = last?.Present ?? [];
        var known = last?.Predictions ?? [];
        var mean = new double[size];
        Array.Fill(mean, present.Length > 0 ? 0 : game.Shape.Range?.Low ?? 1.0 / size);
        for (var k = 0; k < present.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(known.AsSpan(k * size, size), 1.0 / present.Length, mean, mean);
        }

        var predictions = new double[experts.Length * size];
        for (var k = 0; k < experts.Length; k++)
        {
            var place = Array.BinarySearch(present, experts[k]);
            (place < 0 ? mean : known.AsSpan(place * size, size)).CopyTo(predictions.AsSpan(k * size));
        }

        return new RoundInputs(experts, predictions, last?.Features ?? [], 1, 1, []);
    }
}
