using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>
/// w ← the projection of w − ηg. The step η is fixed, or t^−decay over the largest ‖g‖ so far, and then the regret is
/// at most D²/2η + Σ η‖g‖²/2. With σ‖w‖²/2 added to each loss it is 1/σt, and the first term goes. Lecture notes on
/// online convex optimisation.
/// </summary>
internal sealed class OnlineGradientDescent(
    Game game,
    Domain? domain,
    double? fixedStep,
    double decay,
    double strongConvexity
) : GradientLearner(game, domain)
{
    private double[] iterate = [];
    private double discountedRounds;
    private double largestNorm;
    private double inverseStep;
    private double stepCosts;
    private double penalties;
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ogd",
            Summary =
                "Projected online gradient descent, over a mixture of "
                + "experts or a linear rule on predictions and features.",
            Guarantee =
                "Linearised regret at most D²/2η + Σ η‖g‖²/2 on a domain of diameter D; "
                + "with strongConvexity σ, at most G²(1 + ln T)/2σ on any domain.",
            Paper = Sources.Convex,
            Parameters =
            [
                .. Domain.Parameters("simplex"),
                Parameter.Positive(
                    "decay",
                    "The step is t^−decay over the largest gradient norm so far; the default is 0.5."
                ) with
                {
                    ExclusiveMinimum = false,
                    Maximum = 1,
                },
                Parameter.Positive("eta", "A fixed step."),
                Parameter.Positive("strongConvexity", "σ: adds σ‖w‖²/2 to each loss, and steps by 1/σt."),
            ],
            Variants =
            [
                "{}",
                """{"eta": 0.01}""",
                """{"strongConvexity": 2}""",
                """{"domain": "ball", "radius": 2, "decay": 0.7}""",
                """{"domain": "free"}""",
                """{"domain": "free", "strongConvexity": 50}""",
                """{"perComponent": true}""",
            ],
            Create = Create,
        };

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        archive.Transfer(ref iterate);
        archive.Transfer(ref discountedRounds);
        archive.Transfer(ref largestNorm);
        archive.Transfer(ref inverseStep);
        archive.Transfer(ref stepCosts);
        archive.Transfer(ref penalties);
    }

    protected override void Choose(
        in RoundView round,
        Domain domain,
        ReadOnlySpan<double> start,
        Span<double> weights
    ) => Resume(iterate, start, weights);

    protected override void Step(in RoundView round, ReadOnlySpan<double> weights, Span<double> gradient, double shift)
    {
        // The penalty is part of the round's loss, so it takes the round's weight, and so does the count of rounds.
        var curvature = strongConvexity * round.Weight;
        discountedRounds = (round.Discount * discountedRounds) + (strongConvexity > 0 ? round.Weight : 1);
        penalties = (round.Discount * penalties) + (curvature * Lanes.Dot(weights, weights) / 2);
        TensorPrimitives.MultiplyAdd(weights, curvature, gradient, gradient);

        var uncentred = scratch.Take(gradient.Length);
        TensorPrimitives.Add(gradient, shift, uncentred);
        var norm = Projection.Norm(uncentred);
        largestNorm = Math.Max(largestNorm, norm);
        inverseStep =
            strongConvexity > 0
                ? strongConvexity * discountedRounds
                : 1 / fixedStep ?? largestNorm * Math.Pow(discountedRounds, decay);
        stepCosts = (round.Discount * stepCosts) + (norm > 0 ? norm / inverseStep * norm / 2 : 0);

        Array.Resize(ref iterate, weights.Length);
        Descend(weights, gradient, inverseStep, iterate);
        Domain.Project(iterate);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        if (strongConvexity == 0)
        {
            return Claim("Online Gradient Descent", (Domain.Diameter * Domain.Diameter * inverseStep / 2) + stepCosts);
        }

        var best = scratch.Take(GradientSum.Length);
        best.Clear();
        Descend(best, GradientSum, inverseStep, best);
        if (!best.IsEmpty)
        {
            Domain.Project(best);
        }

        var regret = TangentLoss + penalties - Lanes.Dot(GradientSum, best) - (inverseStep * Lanes.Dot(best, best) / 2);
        return new Theorem(
            $"{Sources.Convex}, Online Gradient Descent on strongly "
                + "convex losses (linearised regret, with the penalty)",
            regret,
            stepCosts,
            AnyScaling
        );
    }

    private static OnlineGradientDescent Create(Game game, Arguments arguments)
    {
        arguments.RefuseTogether("decay", "eta", "strongConvexity");
        if (!arguments.Has("eta") && !arguments.Has("strongConvexity"))
        {
            arguments.Fill("decay", 0.5);
        }

        return new(
            game,
            Domain.From(game, arguments),
            arguments.Number("eta"),
            arguments.Number("decay") ?? 0,
            arguments.Number("strongConvexity") ?? 0
        );
    }
}
