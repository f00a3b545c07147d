using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Weighting;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// Least squares on the rounds so far, with the penalty λ‖w − c‖², where c is 1 / N for an expert and 0 for a feature.
/// The mean of those present stands in for an absent expert, and for a newcomer's past.
/// </summary>
/// <param name="game">The game that is played.</param>
/// <param name="penalty">λ, or its ratio to the scale of the first round that has one.</param>
/// <param name="isRelative">Whether the penalty is that ratio.</param>
internal sealed class Ridge(Game game, double penalty, bool isRelative) : Learner
{
    private const string NoGuarantee =
        "ridge regression's regret depends on its own forecasts, which nothing confines; aar is the form with a bound.";

    private static readonly double[] RelativePenalties = [1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5];

    private readonly InputLayout layout = new();
    private RidgeFactor factor = new();
    private RidgeFactor draft = new();
    private bool usesDraft;
    private double lambda = isRelative ? 0 : penalty;
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ridge",
            Summary =
                "Least squares on predictions and features, drawn towards equal weights. "
                + "Weights may be negative and need not sum to 1.",
            Guarantee = $"None: {NoGuarantee}",
            Paper = "Hoerl and Kennard, Ridge regression: biased estimation for nonorthogonal problems (1970)",
            Parameters =
            [
                Parameter.Positive(
                    "lambda",
                    "The penalty, in the square of the inputs' unit. Left out, it is tuned online."
                ),
            ],
            Variants = ["{}", """{"lambda": 2}""", """{"lambda": 2, "perComponent": true}"""],
            Create = Create,
        };

    public override Abilities Abilities =>
        Abilities.Discounts
        | Abilities.RoundWeights
        | Abilities.Regression
        | (game.Shape.IsScalar ? Abilities.Features : Abilities.None);

    public override void Predict(in RoundView round, Combination combination)
    {
        layout.Arrange(round);
        var rule = scratch.Take(layout.Size);
        Centre(rule);
        if (lambda > 0)
        {
            Prepare(round).Solve(rule, lambda);
        }

        // A penalty that is lost in rounding beside the data can leave a rule of any size, and a forecast that has no
        // loss.
        if (!(Math.Abs(TensorPrimitives.MaxMagnitude<double>(rule)) <= InputLayout.LargestCoefficient))
        {
            Centre(rule);
        }

        layout.Show(rule, combination);
        combination.Mix(round);
        combination.Forecast[0] += Lanes.Dot(combination.Coefficients, round.Features);
        TensorPrimitives.Clamp(
            combination.Forecast,
            -InputLayout.LargestForecast,
            InputLayout.LargestForecast,
            combination.Forecast
        );
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        layout.Commit(round);
        if (lambda == 0)
        {
            lambda = penalty * ScaleOf(round, feedback);
            if (lambda == 0)
            {
                return;
            }

            Prepare(round);
        }

        if (usesDraft)
        {
            (factor, draft) = (draft, factor);
        }

        var predictions = scratch.Take(round.Count);
        for (var i = 0; i < game.Size; i++)
        {
            for (var k = 0; k < predictions.Length; k++)
            {
                predictions[k] = round.Predictions[(k * game.Size) + i];
            }

            var row = layout.Row(round.Features, predictions);
            factor.Add(row, layout.StandIn(row), feedback.Outcome[i], round.Weight * game.ComponentShare(i));
        }
    }

    public override void Transfer(StateArchive archive)
    {
        layout.Transfer(archive);
        factor.Transfer(archive);
        archive.Transfer(ref lambda);
    }

    public override Theorem Evaluate(Evidence evidence) => Theorem.None($"No bound is given: {NoGuarantee}");

    private static Learner Create(Game game, Arguments arguments)
    {
        if (game.LossName != LossName.Square)
        {
            throw RefusalException.Invalid(
                $"ridge needs the square loss, but this session's is {game.LossName.Spelled()}; "
                    + "auto and ml-poly take any loss."
            );
        }

        return arguments.Number("lambda") is { } lambda
            ? new Ridge(game, lambda, isRelative: false)
            : new Tuned(game, [.. RelativePenalties.Select(ratio => new Ridge(game, ratio, isRelative: true))]);
    }

    // The experts' mean loss, or with features alone the geometric mean of their squares.
    private static double ScaleOf(in RoundView round, in Feedback feedback)
    {
        if (round.Count > 0 && Lanes.Sum(feedback.ExpertLosses) is > 0 and var loss)
        {
            return loss / round.Count;
        }

        double logarithms = 0;
        double count = 0;
        foreach (var feature in round.Features)
        {
            if (feature != 0)
            {
                logarithms += Math.Log(Math.Abs(feature));
                count++;
            }
        }

        return count == 0 ? 0 : round.Weight * Math.Exp(2 * logarithms / count);
    }

    // A forecast may change no state, so a discount or a newcomer goes into a draft, which the update then keeps.
    private RidgeFactor Prepare(in RoundView round)
    {
        usesDraft = layout.Size != factor.Inputs || round.Discount != 1;
        if (!usesDraft)
        {
            return factor;
        }

        draft.CopyFrom(factor, layout.Size, lambda);
        if (round.Discount != 1)
        {
            draft.Discount(round.Discount, lambda);
        }

        return draft;
    }

    private void Centre(Span<double> rule)
    {
        rule[..layout.FirstExpert].Clear();
        rule[layout.FirstExpert..].Fill(1.0 / (rule.Length - layout.FirstExpert));
    }
}
