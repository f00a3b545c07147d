using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Each expert's recent loss L, and weights ∝ prior / L⁴: Bates and Granger's, made sharper. They find a dominant
/// expert in a few rounds, which gradient learners do not. For a round that it missed, an expert is charged the
/// experts' mean loss.
/// </summary>
internal sealed class LossRecord
{
    // L is the sum of two numbers that cancel for a perfect expert, so below this share of the mean it is only
    // rounding.
    private const double LeastShare = 1e-9;

    private readonly ExpertVector excessLoss = new();
    private double meanLoss;

    public bool IsEmpty => meanLoss == 0;

    /// <summary>Writes weights that have yet to be scaled to a sum of 1. Several threads may call it at once.</summary>
    public void Weigh(in RoundView round, Span<double> weights)
    {
        for (var k = 0; k < weights.Length; k++)
        {
            var excess = excessLoss[round.Present[k]];
            var merit = meanLoss > 0 ? 1 / double.MaxNative(1 + (excess / meanLoss), LeastShare) : 1;
            weights[k] = round.Priors[k] * (merit * merit) * (merit * merit);
        }
    }

    public void Fade(double kept)
    {
        meanLoss *= kept;
        excessLoss.Scale(kept);
    }

    // A preempted loss can be negative, which has no meaning as a ratio.
    public void Add(ReadOnlySpan<int> present, ReadOnlySpan<double> losses, double weight)
    {
        var mean = 0.0;
        foreach (var loss in losses)
        {
            mean += double.MaxNative(Tame(weight * loss), 0);
        }

        mean /= losses.Length;
        meanLoss += mean;
        using var excesses = excessLoss.Edit(present);
        for (var k = 0; k < losses.Length; k++)
        {
            excesses.Values[k] += double.MaxNative(Tame(weight * losses[k]), 0) - mean;
        }
    }

    public void Add(LossRecord other, double weight)
    {
        meanLoss += weight * other.meanLoss;
        excessLoss.Add(other.excessLoss, weight);
    }

    public void Transfer(StateArchive archive)
    {
        excessLoss.Transfer(archive);
        archive.Transfer(ref meanLoss);
    }
}
