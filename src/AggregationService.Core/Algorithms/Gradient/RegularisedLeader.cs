using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Algorithms.Weighting;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>
/// Follow the Regularized Leader: w minimises (Σg)·w + ‖w − start‖²/2η, so it is the projection of start − ηΣg. A
/// schedule sets η = B / (G√(2T)), for a regret of BG√(2T). The entropic regularizer makes it <see cref="Hedge"/> on
/// the linearised loss. Lecture notes on online convex optimisation.
/// </summary>
internal sealed class RegularisedLeader(Game game, Domain? domain, double fixedRate, RateSchedule? schedule)
    : GradientLearner(game, domain)
{
    // The gradients since the last restart, which only the doubling trick makes.
    private double[] epochSum = [];

    // The regularizer's strength is 1/η. Its cost is the most that it charges any point, which each finished epoch
    // leaves in the bound.
    private double largestNorm;
    private double regularizerCost;
    private double pastRegularizerCosts;
    private double stepCosts;
    private double strengthNow;
    private double reachNow;
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ftrl",
            Summary =
                "Follow the Regularized Leader on the linearised loss, over a mixture of experts or a linear rule.",
            Guarantee =
                "Linearised regret at most B²/2η + Σ η‖g‖²/2 within distance B of the start, "
                + "which is BG√(2T) at the best rate; entropic, of order G√(T ln N).",
            Paper = Sources.Convex,
            Parameters =
            [
                Parameter.Choice(
                    "regularizer",
                    "Half the squared distance from the start, or the relative entropy from the prior.",
                    "euclidean",
                    "euclidean",
                    "entropic"
                ),
                Parameter.Positive("eta", "A fixed learning rate. Without it, the schedule is anytime."),
                .. RateSchedule.Parameters,
                .. Domain.Parameters(Domain.ByInputs),
            ],
            Variants =
            [
                "{}",
                """{"eta": 0.05, "domain": "simplex"}""",
                """{"schedule": "doubling", "domain": "ball"}""",
                """{"horizon": 20, "domain": "free"}""",
                """{"regularizer": "entropic"}""",
                """{"regularizer": "entropic", "eta": 0.1}""",
                """{"perComponent": true}""",
            ],
            Create = Create,
        };

    private bool Restarts => schedule is { Restarts: true };

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        schedule?.Transfer(archive);
        archive.Transfer(ref epochSum);
        archive.Transfer(ref largestNorm);
        archive.Transfer(ref regularizerCost);
        archive.Transfer(ref pastRegularizerCosts);
        archive.Transfer(ref stepCosts);
    }

    protected override void Choose(in RoundView round, Domain domain, ReadOnlySpan<double> start, Span<double> weights)
    {
        reachNow = domain.Reach(start);
        var radius = domain.IsSimplex || !double.IsFinite(reachNow) ? 1 : reachNow;
        strengthNow = schedule is null
            ? 1 / fixedRate
            : largestNorm * Math.Sqrt(2 * schedule.Length(round.Discount)) / radius;
        start.CopyTo(weights);
        if (!Restarts)
        {
            Descend(start, epochSum, strengthNow / round.Discount, weights[..epochSum.Length]);
            domain.Project(weights);
        }
    }

    protected override void Step(in RoundView round, ReadOnlySpan<double> weights, Span<double> gradient, double shift)
    {
        Array.Resize(ref epochSum, gradient.Length);
        TensorPrimitives.MultiplyAdd(epochSum, Restarts ? 0 : round.Discount, gradient, epochSum);
        pastRegularizerCosts = round.Discount * (pastRegularizerCosts + (Restarts ? regularizerCost : 0));
        regularizerCost = strengthNow * reachNow * reachNow / 2;

        // On the simplex, only the part of the gradient that lies along it counts.
        var along = scratch.Take(gradient.Length);
        TensorPrimitives.Subtract(gradient, Domain.IsSimplex ? Lanes.Sum(gradient) / gradient.Length : 0, along);
        var norm = Projection.Norm(along);
        stepCosts =
            (round.Discount * stepCosts) + (norm > 0 ? norm * Math.Min(norm / strengthNow / 2, Domain.Diameter) : 0);
        largestNorm = Math.Max(largestNorm, norm);
        schedule?.Advance(round.Discount);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        Claim("Follow the Regularized Leader", pastRegularizerCosts + regularizerCost + stepCosts);

    private static Learner Create(Game game, Arguments arguments)
    {
        arguments.RefuseTogether("eta", arguments.Has("schedule") ? "schedule" : "horizon");
        if (!arguments.Has("eta") && !arguments.Has("horizon"))
        {
            arguments.Fill("schedule", RateSchedule.Anytime);
        }

        var domain = Domain.From(game, arguments);
        var rate = arguments.Number("eta") ?? 0;
        var schedule = RateSchedule.From(arguments);
        if (arguments.Choice("regularizer") == "euclidean")
        {
            return new RegularisedLeader(game, domain, rate, schedule);
        }

        if (domain is { IsSimplex: false })
        {
            throw Invalid(
                "The entropic regularizer lives on the simplex; "
                    + "use the domain \"simplex\", or the euclidean regularizer."
            );
        }

        return schedule is null
            ? new Hedge(game, rate, gradient: true, null)
            : new ScheduledHedge(game, schedule, gradient: true, null);
    }
}
