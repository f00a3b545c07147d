using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>For each expert, a weighted mean over the rounds in which it took part. Two of them can be added.</summary>
internal sealed class ExpertMeans
{
    private readonly ExpertVector sums = new();
    private readonly ExpertVector counts = new();

    /// <summary>One more than the highest index met.</summary>
    public int Length => counts.All.Length;

    public double CountOf(int expert) => counts[expert];

    /// <summary>The mean as it would be after this many more rounds with a value of 0.</summary>
    public double MeanOf(int expert, double zeros) => sums[expert] / (counts[expert] + zeros);

    public void Add(int expert, double value, double weight)
    {
        sums.Add(expert, weight * value);
        counts.Add(expert, weight);
    }

    public void Add(ExpertMeans other, double weight)
    {
        sums.Add(other.sums, weight);
        counts.Add(other.counts, weight);
    }

    public void Fade(double kept)
    {
        sums.Scale(kept);
        counts.Scale(kept);
    }

    public void Transfer(StateArchive archive)
    {
        sums.Transfer(archive);
        counts.Transfer(archive);
    }
}
