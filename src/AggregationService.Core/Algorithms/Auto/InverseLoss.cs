using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// w ∝ prior / L⁴, with L an expert's recent loss: Bates and Granger's weights, made sharper. It finds a dominant
/// expert in a few rounds, which gradient learners do not. For a round that it missed, an expert is charged the
/// experts' mean loss.
/// </summary>
internal sealed class InverseLoss(double memory) : Member
{
    // L is the sum of two numbers that cancel for a perfect expert, so below this share of the mean it is only
    // rounding.
    private const double LeastShare = 1e-9;

    private readonly ExpertVector excessLoss = new();
    private double meanLoss;

    public override void Predict(in RoundView round, Combination combination)
    {
        var weights = combination.Weights;
        var excesses = excessLoss.Read(round.Present);
        for (var k = 0; k < weights.Length; k++)
        {
            var merit = meanLoss > 0 ? 1 / double.MaxNative(1 + (excesses[k] / meanLoss), LeastShare) : 1;
            weights[k] = round.Priors[k] * (merit * merit) * (merit * merit);
        }

        combination.Normalise();
        combination.Mix(round);
    }

    // A preempted loss can be negative, which has no meaning as a ratio.
    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var losses = feedback.ExpertLosses;
        var mean = 0.0;
        foreach (var loss in losses)
        {
            mean += double.MaxNative(Tame(loss), 0);
        }

        mean /= losses.Length;
        meanLoss = (memory * round.Discount * meanLoss) + mean;
        excessLoss.Scale(memory * round.Discount);
        using var excesses = excessLoss.Edit(round.Present);
        for (var k = 0; k < losses.Length; k++)
        {
            excesses.Values[k] += double.MaxNative(Tame(losses[k]), 0) - mean;
        }
    }

    public override void Transfer(StateArchive archive)
    {
        excessLoss.Transfer(archive);
        archive.Transfer(ref meanLoss);
    }
}
