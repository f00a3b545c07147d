using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// ML-Poly with a prior, which forgets its learning rates along with its regrets: w ∝ prior · max(R, 0) / (Σr² + B).
/// With a memory of 1, equal priors and no discount, it is <c>ml-poly</c>.
/// </summary>
internal sealed class FadingPoly(double memory) : Member
{
    private readonly ExpertVector cumulativeRegret = new();
    private readonly ExpertVector squaredRegret = new();
    private double largestSquare;
    private Scratch scratch;

    public override void Predict(in RoundView round, Combination combination)
    {
        var weights = combination.Weights;
        var regrets = cumulativeRegret.Read(round.Present);
        var squares = squaredRegret.Read(round.Present);
        var floor = Math.Max(largestSquare, 1e-300);
        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] = round.Priors[k] * (double.MaxNative(regrets[k], 0) / (squares[k] + floor));
        }

        if (Lanes.Max(weights) == 0)
        {
            round.Priors.CopyTo(weights);
        }

        combination.Normalise();
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = scratch.Take(round.Count);
        feedback.Regrets(combination, linearised: true, regrets);
        var kept = memory * round.Discount;
        cumulativeRegret.Scale(kept);
        squaredRegret.Scale(kept * kept);
        var largest = largestSquare * kept * kept;
        using var sums = cumulativeRegret.Edit(round.Present);
        using var squares = squaredRegret.Edit(round.Present);
        for (var k = 0; k < regrets.Length; k++)
        {
            var regret = Tame(regrets[k]);
            sums.Values[k] += regret;
            squares.Values[k] += regret * regret;
            largest = double.MaxNative(largest, regret * regret);
        }

        largestSquare = largest;
    }

    public override void Transfer(StateArchive archive)
    {
        cumulativeRegret.Transfer(archive);
        squaredRegret.Transfer(archive);
        archive.Transfer(ref largestSquare);
    }
}
