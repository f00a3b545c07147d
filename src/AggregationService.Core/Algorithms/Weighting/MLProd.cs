using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ η exp(S), with S ← S η / η_old + ln(1 + η r) and η = min(1 / 2M, √(ln N / (1 + Σr²))), M the expert's largest
/// |r|. Gaillard, Stoltz and van Erven, "A second-order bound with excess losses" (2014), in the form of the R package
/// opera.
/// </summary>
internal sealed class MLProd(bool gradient, bool discountsRates) : Learner
{
    private const string NoGuarantee =
        "the paper's proof needs losses in [0, 1] and a learning "
        + "rate fixed before the outcome, and this form has neither.";

    // A learning rate of 0 stands for the infinite one with which an expert starts.
    private readonly ExpertVector logWealth = new();
    private readonly ExpertVector learningRate = new();
    private readonly ExpertVector squaredRegret = new();
    private readonly ExpertVector largestRegret = new();
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ml-prod",
            Summary = "Multiplicative weights with a learning rate for each expert. Needs no tuning.",
            Guarantee = $"None: {NoGuarantee}",
            Paper = MLPoly.Algorithm.Paper,
            Parameters = [Parameter.Gradient(true), Parameter.DiscountRates()],
            Variants = ["{}", """{"gradient": false}""", """{"perComponent": true}"""],
            Create = (_, arguments) => new MLProd(arguments.Flag("gradient"), arguments.Flag("discountRates")),
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var scores = scratch.Take(round.Count);
        var wealth = logWealth.Read(round.Present);
        var rates = learningRate.Read(round.Present);
        for (var k = 0; k < scores.Length; k++)
        {
            scores[k] = rates[k] > 0 ? (round.Discount * wealth[k]) + Math.Log(rates[k]) : Untried.Score;
        }

        Untried.Weigh(scores, round.Priors, scaleByPrior: false, combination);
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        logWealth.Scale(round.Discount);

        // A lone expert has no regret, and ln 1 would set its rate to zero.
        if (round.Count == 1)
        {
            return;
        }

        var regrets = scratch.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        if (discountsRates)
        {
            RegretVariance.Discount(squaredRegret, round.Discount, regrets, factor: 1);
            largestRegret.Scale(round.Discount);
        }

        using var wealth = logWealth.Edit(round.Present);
        using var rates = learningRate.Edit(round.Present);
        using var squares = squaredRegret.Edit(round.Present);
        using var largest = largestRegret.Edit(round.Present);
        var logCount = Math.Log(round.Count);
        for (var k = 0; k < regrets.Length; k++)
        {
            var regret = Overflow.Tame(regrets[k]);
            squares.Values[k] += regret * regret;
            largest.Values[k] = Math.Max(largest.Values[k], Math.Abs(regret));
            var rate = Math.Min(0.5 / largest.Values[k], Math.Sqrt(logCount / (1 + squares.Values[k])));
            wealth.Values[k] =
                (rates.Values[k] > 0 ? wealth.Values[k] * rate / rates.Values[k] : 0) + Math.Log(1 + (rate * regret));
            rates.Values[k] = rate;
        }
    }

    public override void Transfer(StateArchive archive)
    {
        logWealth.Transfer(archive);
        learningRate.Transfer(archive);
        squaredRegret.Transfer(archive);
        largestRegret.Transfer(archive);
    }

    public override Theorem Evaluate(Evidence evidence) => Theorem.None($"No bound is proved: {NoGuarantee}");
}
