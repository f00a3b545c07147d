using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>
/// The losses of the latest scored rounds, so that a list of sessions has recent scores and reads no log.
/// </summary>
internal sealed class RecentRounds
{
    // Beyond this, the experts' losses would be most of what a session saves.
    private const int MostExperts = 256;

    private readonly List<Entry> entries = [];

    public void Add(in RoundLosses round, int[] present, ReadOnlySpan<double> expertLosses, int[] screened)
    {
        if (entries.Count == RecentScores.Span)
        {
            entries.RemoveAt(0);
        }

        if (present.Length > MostExperts)
        {
            entries.Add(new Entry(round, [], []));
            return;
        }

        var losses = expertLosses.ToArray();
        foreach (var position in screened)
        {
            losses[position] = double.NaN;
        }

        entries.Add(new Entry(round, present, losses));
    }

    /// <summary>Null before the first outcome.</summary>
    public RecentScores? Scores(string[] names, IReadOnlySet<int> retired)
    {
        if (entries.Count == 0)
        {
            return null;
        }

        var blocks = new Blocks();
        var errors = new ErrorSums();
        var mean = new Rivalry();
        var loss = 0.0;
        foreach (var (round, _, _) in entries)
        {
            var block = blocks.Next(round.Index, round.Opened);
            loss += round.Loss;
            errors += ErrorSums.Of(round.Point, round.Outcome);
            if (!double.IsNaN(round.MeanLoss))
            {
                mean.Add(block, round.Loss, round.MeanLoss);
            }
        }

        var scores = new RecentScores(entries.Count, loss, mean.Score(), errors.Scores());
        foreach (var (position, expert) in entries[^1].Present.Index())
        {
            if (
                !retired.Contains(expert)
                && Against(expert, position) is { } record
                && !(record.Regret <= scores.Regret)
            )
            {
                scores = scores with
                {
                    BestExpert = names[expert],
                    BestExpertLoss = record.Loss,
                    Regret = record.Regret,
                };
            }
        }

        return scores;
    }

    public void Transfer(StateArchive archive)
    {
        var count = archive.TransferCount(entries.Count);
        int[] previous = [];
        for (var i = 0; i < count; i++)
        {
            var (round, present, losses) = archive.IsReading ? new Entry(default, [], []) : entries[i];
            archive.Transfer(ref round);
            var hasSameExperts = present.AsSpan().SequenceEqual(previous);
            archive.Transfer(ref hasSameExperts);
            if (!hasSameExperts)
            {
                archive.Transfer(ref present);
                previous = present;
            }

            losses = archive.IsReading ? new double[previous.Length] : losses;
            archive.Transfer(losses.AsSpan());
            if (archive.IsReading)
            {
                entries.Add(new Entry(round, previous, losses));
            }
        }
    }

    /// <summary>Null if every prediction of the expert was screened.</summary>
    private (double Loss, double Regret)? Against(int expert, int usualPosition)
    {
        var loss = 0.0;
        var regret = 0.0;
        var hasCounted = false;
        foreach (var (round, present, losses) in entries)
        {
            var isInPlace = usualPosition < present.Length && present[usualPosition] == expert;
            var position = isInPlace ? usualPosition : Array.BinarySearch(present, expert);
            if (position >= 0 && !double.IsNaN(losses[position]))
            {
                loss += losses[position];
                regret += round.Loss - losses[position];
                hasCounted = true;
            }
        }

        return hasCounted ? (loss, regret) : null;
    }

    /// <summary>A screened expert's loss is NaN.</summary>
    private readonly record struct Entry(RoundLosses Round, int[] Present, double[] Losses);
}
