using System.Numerics.Tensors;
using AggregationService.Core.Games;

namespace AggregationService.Core.Learning;

/// <summary>A separate learner for each quantile level or vector component.</summary>
internal sealed class PerComponent : Learner
{
    private readonly Game game;
    private readonly (Game Game, Learner Learner, Combination Combination)[] parts;
    private Scratch column;
    private Scratch losses;
    private Scratch offsets;
    private Scratch replayed;
    private int[] screened = [];

    public PerComponent(Game game, Func<Game, Learner> create)
    {
        this.game = game;
        parts =
        [
            .. Enumerable
                .Range(0, game.Size)
                .Select(game.Component)
                .Select(part => (part, create(part), new Combination(1))),
        ];
    }

    public override Abilities Abilities => parts[0].Learner.Abilities;

    public override void Predict(in RoundView round, Combination combination)
    {
        var componentWeights = combination.WriteComponentWeights();
        combination.Weights.Clear();
        for (var i = 0; i < parts.Length; i++)
        {
            var (_, learner, part) = parts[i];
            part.Begin(round.Count);
            learner.Predict(Narrow(round, i), part);
            combination.Forecast[i] = part.Forecast[0];
            part.Weights.CopyTo(componentWeights[(i * round.Count)..]);
            TensorPrimitives.MultiplyAdd(part.Weights, 1.0 / parts.Length, combination.Weights, combination.Weights);
        }

        WriteScreened(round.Count, combination);

        // Alike learners on the same experts write memos of one length, and all or none have an intercept.
        var first = parts[0].Combination;
        var memo = combination.WriteMemo(first.Memo.Length * parts.Length);
        var coefficients = combination.WriteCoefficients(first.Coefficients.Length);
        coefficients.Clear();
        var intercept = first.Intercept.IsEmpty ? [] : combination.WriteIntercept();
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i].Combination.Memo.CopyTo(memo[(i * first.Memo.Length)..]);
            TensorPrimitives.MultiplyAdd(
                parts[i].Combination.Coefficients,
                1.0 / parts.Length,
                coefficients,
                coefficients
            );
            if (!intercept.IsEmpty)
            {
                intercept[i] = parts[i].Combination.Intercept is [var value] ? value : 0;
            }
        }
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        // An offset is on the whole loss, so each component takes the same part of it.
        var shared = offsets.Take(feedback.Offsets.Length);
        if (!shared.IsEmpty)
        {
            TensorPrimitives.Divide(
                feedback.Offsets,
                Enumerable.Range(0, parts.Length).Sum(game.ComponentShare),
                shared
            );
        }

        for (var i = 0; i < parts.Length; i++)
        {
            var (partGame, learner, part) = parts[i];
            var view = Narrow(round, i);
            learner.Update(
                view,
                part,
                new Feedback(
                    partGame,
                    view,
                    game.ComponentOutcome(feedback.Outcome, i),
                    shared,
                    losses.Take(round.Count)
                )
            );
        }
    }

    public override ReadOnlySpan<double> ReplayedForecast(Combination combination)
    {
        var forecast = replayed.Take(parts.Length);
        for (var i = 0; i < parts.Length; i++)
        {
            forecast[i] = parts[i].Learner.ReplayedForecast(parts[i].Combination)[0];
        }

        return forecast;
    }

    public override void Transfer(StateArchive archive)
    {
        foreach (var part in parts)
        {
            part.Learner.Transfer(archive);
        }
    }

    /// <summary>The components' theorems add up. Sorting quantiles never raises their pinball loss.</summary>
    public override Theorem Evaluate(Evidence evidence)
    {
        var theorems = Array.ConvertAll(parts, part => part.Learner.Evaluate(evidence));
        if (theorems.Any(theorem => theorem.Bound is null))
        {
            return theorems.First(theorem => theorem.Bound is null);
        }

        return new Theorem(
            $"{theorems[0].Source}, summed over the components",
            theorems.Select((theorem, i) => theorem.Regret * game.ComponentShare(i)).Sum(),
            theorems.Select((theorem, i) => theorem.Bound * game.ComponentShare(i)).Sum(),
            theorems.Aggregate(~Departures.None, (covered, theorem) => covered & theorem.Covers)
        )
        {
            Lapse = theorems.Select(theorem => theorem.Lapse).FirstOrDefault(lapse => lapse is not null),
        };
    }

    // An expert is named if any component set it aside.
    private void WriteScreened(int experts, Combination combination)
    {
        if (screened.Length < experts)
        {
            screened = new int[experts];
        }

        var count = 0;
        foreach (var part in parts)
        {
            foreach (var position in part.Combination.Screened)
            {
                if (!screened.AsSpan(0, count).Contains(position))
                {
                    screened[count++] = position;
                }
            }
        }

        screened.AsSpan(0, count).Sort();
        combination.WriteScreened(screened.AsSpan(0, count));
    }

    private RoundView Narrow(in RoundView round, int component)
    {
        var predictions = column.Take(round.Count);
        for (var k = 0; k < predictions.Length; k++)
        {
            predictions[k] = round.Predictions[(k * parts.Length) + component];
        }

        var memoLength = round.Memo.Length / parts.Length;
        return round with { Predictions = predictions, Memo = round.Memo.Slice(component * memoLength, memoLength) };
    }
}
