using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// The sums that a series of points gives to its pool. Each round enters in units of its own expected error, so large
/// and small series count alike.
/// </summary>
internal sealed class PointRecord
{
    public LossRecord Losses { get; } = new();

    /// <summary>The median's error, against the inputs of a <see cref="Consensus"/>.</summary>
    public NormalEquations Experts { get; } = new();

    /// <summary>The median's error, against each <see cref="Proposal"/> as it was issued.</summary>
    public NormalEquations Proposals { get; } = new();

    public void Add(PointRecord other, double weight)
    {
        Losses.Add(other.Losses, weight);
        Experts.Add(other.Experts, weight);
        Proposals.Add(other.Proposals, weight);
    }

    public void Fade(double kept)
    {
        Losses.Fade(kept);
        Experts.Fade(kept);
        Proposals.Fade(kept);
    }

    public void Transfer(StateArchive archive)
    {
        Losses.Transfer(archive);
        Experts.Transfer(archive);
        Proposals.Transfer(archive);
    }
}
