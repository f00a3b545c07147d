using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>w ∝ prior · exp(η R), with η = √(ln N / Σr²) for each expert, as in the R package opera.</summary>
internal sealed class MLEwa(bool gradient, bool discountsRates) : Learner
{
    private const string NoGuarantee =
        "the usual proof for exponential weights needs one learning rate for all experts.";

    private readonly ExpertVector cumulativeRegret = new();
    private readonly ExpertVector squaredRegret = new();
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ml-ewa",
            Summary = "Exponential weights with a learning rate for each expert. Needs no tuning.",
            Guarantee = $"None: {NoGuarantee}",
            Paper = "Gaillard and Goude, opera: Online Prediction by Expert Aggregation (R package)",
            Parameters = [Parameter.Gradient(true), Parameter.DiscountRates()],
            Variants = ["{}", """{"gradient": false}""", """{"perComponent": true}"""],
            Create = (_, arguments) => new MLEwa(arguments.Flag("gradient"), arguments.Flag("discountRates")),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var scores = scratch.Take(round.Count);
        var regrets = cumulativeRegret.Read(round.Present);
        var squares = squaredRegret.Read(round.Present);
        for (var k = 0; k < scores.Length; k++)
        {
            scores[k] = squares[k] > 0 ? regrets[k] / Math.Sqrt(squares[k]) : 0;
        }

        combination.Exponential(scores, round.Discount * Math.Sqrt(Math.Log(round.Count)), round.Priors);
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = scratch.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        cumulativeRegret.Scale(round.Discount);
        squaredRegret.Scale(discountsRates ? round.Discount * round.Discount : 1);
        using var sums = cumulativeRegret.Edit(round.Present);
        using var squares = squaredRegret.Edit(round.Present);
        for (var k = 0; k < regrets.Length; k++)
        {
            var regret = Overflow.Tame(regrets[k]);
            sums.Values[k] += regret;
            squares.Values[k] += regret * regret;
        }
    }

    public override void Transfer(StateArchive archive)
    {
        cumulativeRegret.Transfer(archive);
        squaredRegret.Transfer(archive);
    }

    public override Theorem Evaluate(Evidence evidence) => Theorem.None($"No bound is proved: {NoGuarantee}");
}
