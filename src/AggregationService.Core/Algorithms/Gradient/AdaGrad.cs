using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>
/// wᵢ ← wᵢ − η·gᵢ/sᵢ with sᵢ = √Σgᵢ², projected in the norm that s weighs. The regret is at most (D²/2η + η) Σ sᵢ,
/// where D is the domain's width. Lecture notes on online convex optimisation.
/// </summary>
internal sealed class AdaGrad(Game game, Domain? domain, double? givenRate) : GradientLearner(game, domain)
{
    // The projection divides by s, so no s counts as less than this share of the largest.
    private const double LeastOnSimplex = 1e-6;
    private const double LeastInBall = 1e-100;

    private double[] iterate = [];
    private double[] scales = [];
    private double summedScales;
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "adagrad",
            Summary =
                "Gradient descent with a step for each input. On features, "
                + "with a binary forecast and log loss, it is online logistic regression.",
            Guarantee = "Linearised regret at most (D²/2η + η) Σᵢ √(Σₜ gᵢ²), on a domain of width D.",
            Paper = Sources.Convex,
            Parameters =
            [
                Parameter.Positive(
                    "eta",
                    "The furthest that one round can move a weight; "
                        + "the default is 1/N on the simplex, and 0.5 elsewhere."
                ),
                .. Domain.Parameters(Domain.ByInputs),
            ],
            Variants =
            [
                "{}",
                """{"domain": "simplex", "eta": 0.1}""",
                """{"domain": "ball", "radius": 0.5}""",
                """{"domain": "free"}""",
                """{"perComponent": true}""",
            ],
            Create = (game, arguments) => new AdaGrad(game, Domain.From(game, arguments), arguments.Number("eta")),
        };

    // Every weight moves by η in the first round, so on the simplex a rate far above 1/N throws the mixture from corner
    // to corner.
    private double LearningRate => givenRate ?? (Domain.IsSimplex ? 1.0 / Math.Max(scales.Length, 1) : 0.5);

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        archive.Transfer(ref iterate);
        archive.Transfer(ref scales);
        archive.Transfer(ref summedScales);
    }

    protected override void Choose(
        in RoundView round,
        Domain domain,
        ReadOnlySpan<double> start,
        Span<double> weights
    ) => Resume(iterate, start, weights);

    protected override void Step(in RoundView round, ReadOnlySpan<double> weights, Span<double> gradient, double shift)
    {
        Array.Resize(ref iterate, weights.Length);
        Array.Resize(ref scales, weights.Length);
        weights.CopyTo(iterate);
        var kept = Math.Sqrt(round.Discount);
        for (var i = 0; i < scales.Length; i++)
        {
            scales[i] = double.Hypot(kept * scales[i], gradient[i]);
        }

        var largest = Lanes.Max(scales);
        var learningRate = LearningRate;
        var least = Domain.IsSimplex ? LeastOnSimplex : LeastInBall;
        var metric = scratch.Take(scales.Length);
        for (var i = 0; i < scales.Length; i++)
        {
            metric[i] = largest > 0 ? Math.Max(scales[i] / largest, least) : 1;
            iterate[i] -= largest > 0 ? learningRate * (gradient[i] / largest / metric[i]) : 0;
        }

        summedScales = largest * Lanes.Sum(metric);
        Domain.Project(iterate, metric);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        Claim(
            $"AdaGrad, {Bounds.Derived}",
            ((Domain.Width * Domain.Width / (2 * LearningRate)) + LearningRate) * summedScales
        );
}
