using System.Numerics;
using AggregationService.Api.Json;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Scores;

/// <summary>The cumulative scores at evenly spaced rounds. The last point is always the present.</summary>
internal sealed record RegretHistory(IReadOnlyList<RegretPoint> Points)
{
    // Up to here the stored samples are too few for a chart, and the log is quick to score again.
    private const int LongestRescoredLog = 2048;

    public static RegretHistory Of(Session session, StoredLog log, int mostPoints)
    {
        var fold = session.Fold;
        if (fold.Position == 0)
        {
            return new([]);
        }

        var earlier =
            fold.Scores.Rounds <= LongestRescoredLog && session.Log.Trimmed == 0
                ? Rescore(session, log, mostPoints - 1)
                : Stored(log, fold.Position, mostPoints - 1);
        var present = ScoreSample.Of(fold.Position, fold.Scores, session.Guarantee()) with
        {
            Regret = fold.Scores.Worst(fold.Scores.Plain, session.Retired).Regret,
        };
        List<ScoreSample> samples = [.. earlier, present];
        var keys = log.KeysOf([.. samples.Select(sample => sample.Position)]);
        var experts = session.Experts.Names;
        return new(
            samples.ConvertAll(sample => new RegretPoint(
                sample.Position,
                keys[sample.Position],
                sample.Rounds,
                sample.Loss,
                sample.Regret,
                new NamedNumbers(experts, null, sample.Regrets),
                sample.BoundedRegret,
                sample.Bound
            ))
        );
    }

    private static List<ScoreSample> Stored(StoredLog log, long present, int count)
    {
        var spacing = (present + count - 1) / count;
        return log.Samples([
            .. log.SamplePositions().Where(position => position < present).DistinctBy(position => position / spacing),
        ]);
    }

    private static List<ScoreSample> Rescore(Session session, StoredLog log, int count)
    {
        // A power of two meets the stored samples, which alone know the theorem's bound.
        var stride = (long)BitOperations.RoundUpToPowerOf2((ulong)((session.Fold.Scores.Rounds + count - 1) / count));
        var stored = log.Samples([.. log.SamplePositions()]).ToDictionary(sample => sample.Position);
        var scores = new Scoreboard();
        var samples = new List<ScoreSample>();
        foreach (var round in session.Log.ReadScored(0, session.Fold.Position - 1))
        {
            var (loss, expertLosses) = round.Losses(session.Plan.Game);
            scores.Add(round.Inputs.Present, 1, loss, expertLosses);
            if (scores.Rounds % stride == 0)
            {
                samples.Add(stored.GetValueOrDefault(round.Index) ?? ScoreSample.Of(round.Index, scores, null));
            }
        }

        return samples;
    }
}

/// <summary>The scores up to one round.</summary>
/// <param name="Index">That round's index.</param>
/// <param name="Round">Its key.</param>
/// <param name="Rounds">The rounds with an outcome up to it.</param>
/// <param name="Experts">The regret against each expert.</param>
/// <param name="BoundedRegret">
/// The quantity that the theorem bounds. Given at every 16th round or fewer, while the theorem applies.
/// </param>
/// <param name="Bound">Its bound then.</param>
internal sealed record RegretPoint(
    long Index,
    string Round,
    long Rounds,
    double Loss,
    double Regret,
    NamedNumbers Experts,
    double? BoundedRegret,
    double? Bound
);
