using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>
/// The errors of the forecasts issued, and their record against the mean, the median and each expert.
/// </summary>
internal sealed class Comparisons
{
    // An expert's record without its screened predictions, kept apart only from the first of them on.
    private readonly SortedList<int, Rivalry> standings = [];
    private Blocks blocks;
    private ErrorSums errors;
    private Rivalry mean;
    private Rivalry median;
    private Rivalry[] experts = [];

    public ErrorScores? Errors => errors.Scores();

    public RivalScore Mean => mean.Score();

    public RivalScore Median => median.Score();

    public RivalScore Against(int expert) => experts.ElementAtOrDefault(expert).Score();

    /// <summary>The record against an expert, without the rounds in which it was screened.</summary>
    public RivalScore StandingOf(int expert) =>
        standings.TryGetValue(expert, out var standing) ? standing.Score() : Against(expert);

    public void Add(
        in RoundLosses round,
        double medianLoss,
        int[] present,
        ReadOnlySpan<double> expertLosses,
        int[] screened
    )
    {
        var block = blocks.Next(round.Index, round.Opened);
        errors += ErrorSums.Of(round.Point, round.Outcome);
        if (present.Length == 0)
        {
            return;
        }

        mean.Add(block, round.Loss, round.MeanLoss);
        median.Add(block, round.Loss, medianLoss);
        if (present[^1] >= experts.Length)
        {
            Array.Resize(ref experts, present[^1] + 1);
        }

        foreach (var position in screened)
        {
            standings.TryAdd(present[position], experts[present[position]]);
        }

        for (var k = 0; k < present.Length; k++)
        {
            experts[present[k]].Add(block, round.Loss, expertLosses[k]);
            if (
                standings.Count > 0
                && standings.TryGetValue(present[k], out var standing)
                && Array.BinarySearch(screened, k) < 0
            )
            {
                standing.Add(block, round.Loss, expertLosses[k]);
                standings[present[k]] = standing;
            }
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref blocks);
        archive.Transfer(ref errors);
        archive.Transfer(ref mean);
        archive.Transfer(ref median);
        archive.Transfer(ref experts);
        var onceScreened = standings.Keys.ToArray();
        archive.Transfer(ref onceScreened);
        foreach (var expert in onceScreened)
        {
            var standing = standings.GetValueOrDefault(expert);
            archive.Transfer(ref standing);
            standings[expert] = standing;
        }
    }
}
