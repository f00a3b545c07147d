using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// The Aggregating Algorithm for Regression: f = (b + x·middle)ᵀ A⁻¹ x, clipped to the range, where A = aI + XᵀWX
/// includes this round's x, and b = XᵀWy. Chernov and Zhdanov, formula 31.
/// </summary>
internal sealed class Aar(Game game, double ridge) : BoundedRegression(game, "aar")
{
    private readonly LeastSquares history = new();
    private TriangularFactor factor = new();
    private TriangularFactor refactored = new();
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "aar",
            Summary = "Online linear regression on predictions and features, for outcomes within a range.",
            Guarantee =
                "Discounted loss at most that of any linear rule θ, plus a‖θ‖² + (width²/4) ln det(I + XᵀWX/a).",
            Paper = Sources.Chernov,
            Parameters = [Ridge with { Default = 1.0 }],
            Create = (game, arguments) => new Aar(game, arguments.Number(Ridge.Name).GetValueOrDefault()),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        Layout.Arrange(round);
        var past = factor;
        if (NeedsNewFactor(round))
        {
            past = refactored;
            history.Factor(ridge, round.Discount, Layout, past);
        }

        var whitened = Layout.Row(round);
        past.Whiten(whitened);
        var ridgeForecast = Lanes.Dot(whitened, past.Targets);
        var novelty = round.Weight * Lanes.Dot(whitened, whitened);
        combination.Forecast[0] = Clip(Shrink(ridgeForecast, novelty));

        // The rule that gives this forecast, before clipping.
        TensorPrimitives.MultiplyAdd(
            whitened,
            round.Weight * ((Middle - ridgeForecast) / (1 + novelty)),
            past.Targets,
            whitened
        );
        past.Solve(whitened);
        if (!TensorPrimitives.IsFiniteAll<double>(whitened))
        {
            whitened.Clear();
        }

        Layout.Show(whitened, combination);
    }

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        history.Transfer(archive);
        factor.Transfer(archive);
    }

    protected override void Learn(in RoundView round, double outcome)
    {
        if (NeedsNewFactor(round))
        {
            (factor, refactored) = (refactored, factor);
        }

        LeastSquares.AddRound(factor, round, Layout, outcome);
        history.Add(round, Layout, outcome);
    }

    // The rule with the least penalised loss is the one against which the theorem is tightest.
    public override Theorem Evaluate(Evidence evidence)
    {
        var best = scratch.Take(factor.Size);
        factor.Targets.CopyTo(best);
        factor.Solve(best);
        return Claim(
            "Chernov and Zhdanov, Theorem 4",
            history.LossOf(best),
            ridge * Lanes.Dot(best, best),
            factor.LogDeterminantOver(ridge)
        );
    }

    private bool NeedsNewFactor(in RoundView round) => round.Discount != 1 || Layout.Size > factor.Size;
}
