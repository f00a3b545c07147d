using System.Numerics.Tensors;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>Reads a session's scores and weights, with names.</summary>
internal static class SessionScores
{
    public static Guarantee Guarantee(this Session session) => session.Fold.Guarantee(session.HasVoids);

    public static RegretReport Regret(this Session session)
    {
        var scores = session.Fold.Scores;
        var weights = session.NextRound().Issued.Weights;
        var (regret, best) = scores.Worst(scores.Plain);
        return new RegretReport
        {
            Rounds = scores.Rounds,
            OpenRounds = session.Log.Count - scores.Rounds,
            Loss = scores.Plain.Loss,
            MeanLoss = scores.Plain.Loss / Math.Max(scores.Rounds, 1),
            Regret = regret,
            BestExpert = session.NameOf(best),
            Experts = ByExpert(scores.Plain),
            Guarantee = session.Guarantee(),
            Intervals = session.Fold.Intervals.Scores(),
            Discounted = scores.Discounted is not { } discounted
                ? null
                : new DiscountedScores
                {
                    Loss = discounted.Loss,
                    Regret = scores.Worst(discounted).Regret,
                    BestExpert = session.NameOf(scores.Worst(discounted).Expert),
                    Experts = ByExpert(discounted),
                },
        };

        Dictionary<string, ExpertScore> ByExpert(LossSums sums) =>
            session
                .Experts.Names.Index()
                .ToDictionary(
                    expert => expert.Item,
                    expert => new ExpertScore
                    {
                        Rounds = (long)scores.ExpertRounds[expert.Index],
                        Loss = sums.Losses[expert.Index],
                        Regret = sums.Regrets[expert.Index],
                        Weight = weights.ElementAtOrDefault(expert.Index),
                    },
                    Names.Comparer
                );
    }

    public static string? NameOf(this Session session, int? expert) =>
        expert is { } index ? session.Experts[index] : null;

    /// <summary>
    /// A round in which every expert takes part, to show the current weights. A few algorithms' weights depend on the
    /// predictions, so it repeats the last round's, with their mean for those who were absent.
    /// </summary>
    public static Round NextRound(this Session session)
    {
        var size = session.Plan.Game.Size;
        var count = session.Experts.Count;
        var last = session.Log.Last()?.Inputs;
        if (count + session.Features.Count == 0)
        {
            return new Round(1, "", default, new RoundInputs([], [], [], 1, 1, []), new Issued([], []), []);
        }

        // With few experts in each round of a large roster, everyone together would be more than a round may hold.
        var isTooLarge = (long)count * size > 4L * Limits.Default.NumbersPerRound;
        if (isTooLarge && last is null)
        {
            var priors = Array.ConvertAll(session.Experts.Names, name =>
                session.Plan.Prior?.GetValueOrDefault(name, 1) ?? 1
            );
            TensorPrimitives.Divide(priors, priors.Sum(), priors);
            return new Round(
                1,
                "",
                default,
                new RoundInputs([.. Enumerable.Range(0, count)], [], [], 1, 1, []),
                new Issued([], priors),
                []
            );
        }

        var inputs = isTooLarge && last is not null ? last : WithEveryone(last, count, session.Plan.Game);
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

        var weights = new double[count];
        for (var k = 0; k < inputs.Present.Length; k++)
        {
            weights[inputs.Present[k]] = issued.Weights[k];
        }

        var everyone = inputs with { Present = [.. Enumerable.Range(0, count)] };
        return new Round(
            session.Log.Count + 1,
            "",
            default,
            everyone,
            issued with
            {
                Weights = weights,
                ComponentWeights = isTooLarge ? [] : issued.ComponentWeights,
            },
            []
        );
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

    private static RoundInputs WithEveryone(RoundInputs? last, int count, Game game)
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

        var predictions = new double[count * size];
        for (var expert = 0; expert < count; expert++)
        {
            var place = Array.BinarySearch(present, expert);
            (place < 0 ? mean : known.AsSpan(place * size, size)).CopyTo(predictions.AsSpan(expert * size));
        }

        return new RoundInputs([.. Enumerable.Range(0, count)], predictions, last?.Features ?? [], 1, 1, []);
    }
}
