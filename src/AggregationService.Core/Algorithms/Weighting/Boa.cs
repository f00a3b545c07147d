using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(Q / √V) / √V, where V = 2.2 Σr² and Q sums r − r² / √V. Experts with V = 0 keep their prior share.
/// Wintenberger, "Optimal learning with Bernstein online aggregation" (2017), with the learning rate of the R package
/// opera.
/// </summary>
internal sealed class Boa(bool gradient, bool discountsRates) : Learner
{
    private const double VarianceFactor = 2.2;
    private const string NoGuarantee =
        "the paper proves its bound for a capped learning rate, which this form does not use.";

    private readonly ExpertVector penalisedRegret = new();
    private readonly ExpertVector variance = new();
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "boa",
            Summary = "Bernstein online aggregation: exponential weights that penalise variance. Needs no tuning.",
            Guarantee = $"None: {NoGuarantee}",
            Paper = "Wintenberger, Optimal learning with Bernstein online aggregation (2017)",
            Parameters = [Parameter.Gradient(true), Parameter.DiscountRates()],
            Variants = ["{}", """{"gradient": false}""", """{"perComponent": true}"""],
            Create = (_, arguments) => new Boa(arguments.Flag("gradient"), arguments.Flag("discountRates")),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var scores = scratch.Take(round.Count);
        var regrets = penalisedRegret.Read(round.Present);
        var variances = variance.Read(round.Present);
        for (var k = 0; k < scores.Length; k++)
        {
            var deviation = Math.Sqrt(variances[k]);
            scores[k] = deviation > 0 ? (round.Discount * regrets[k] / deviation) - Math.Log(deviation) : Untried.Score;
        }

        Untried.Weigh(scores, round.Priors, scaleByPrior: true, combination);
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = scratch.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        penalisedRegret.Scale(round.Discount);
        if (discountsRates)
        {
            RegretVariance.Discount(variance, round.Discount, regrets, VarianceFactor);
        }

        using var sums = penalisedRegret.Edit(round.Present);
        using var variances = variance.Edit(round.Present);
        for (var k = 0; k < regrets.Length; k++)
        {
            var regret = Overflow.Tame(regrets[k]);
            variances.Values[k] += VarianceFactor * regret * regret;
            sums.Values[k] += variances.Values[k] > 0 ? regret - (regret * regret / Math.Sqrt(variances.Values[k])) : 0;
        }
    }

    public override void Transfer(StateArchive archive)
    {
        penalisedRegret.Transfer(archive);
        variance.Transfer(archive);
    }

    public override Theorem Evaluate(Evidence evidence) => Theorem.None($"No bound is proved: {NoGuarantee}");
}
