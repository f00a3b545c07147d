using AggregationService.Core.Scoring;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>How a candidate did.</summary>
/// <param name="Candidate">The candidate.</param>
/// <param name="Scores">What its session would report.</param>
/// <param name="CumulativeLoss">Its loss so far, at each of <see cref="Backtest.Marks"/>.</param>
/// <param name="Losses">Its loss in each round that it scored, in order.</param>
internal sealed record Trial(Candidate Candidate, RegretReport Scores, double[] CumulativeLoss, PlayedRound[] Losses)
{
    /// <summary>This run against another on the same history, over the rounds that both scored.</summary>
    public RivalScore Against(Trial rival)
    {
        var blocks = new Blocks();
        var rivalry = new Rivalry();
        var shared = Losses.Join(rival.Losses, round => round.Key, round => round.Key, (own, other) => (own, other));
        foreach (var (own, other) in shared)
        {
            rivalry.Add(blocks.Next(own.Index, own.Opened), own.Loss, other.Loss);
        }

        return rivalry.Score();
    }
}

/// <summary>A scored round of a trial, with how many rounds had been opened when its outcome came.</summary>
internal readonly record struct PlayedRound(string Key, long Index, long Opened, double Loss);
