using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>
/// Sees a model's whole table go wrong. It counts the rows in which each expert is plausible, which is not grossly far
/// from the others. An expert is broken when its share of such rows falls to a small part of what it has been.
/// </summary>
internal sealed class TableSurvey
{
    private const double BrokenPart = 0.2;

    /// <summary>The plausible rows that the series have learned from.</summary>
    public ExpertMeans Usual { get; } = new();

    /// <summary>The plausible rows of the table in hand.</summary>
    public ExpertMeans Now { get; } = new();

    /// <summary>The table is granted one more plausible row, so a few rows never condemn an expert.</summary>
    public bool IsBroken(int expert) =>
        Now.MeanOf(expert, zeros: 1) + (1 / (Now.CountOf(expert) + 1)) < BrokenPart * Usual.MeanOf(expert, zeros: 1);

    public void Add(TableSurvey other, double weight)
    {
        Usual.Add(other.Usual, weight);
        Now.Add(other.Now, weight);
    }

    public void Transfer(StateArchive archive)
    {
        Usual.Transfer(archive);
        Now.Transfer(archive);
    }
}
