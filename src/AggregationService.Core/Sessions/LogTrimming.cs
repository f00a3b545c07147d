namespace AggregationService.Core.Sessions;

/// <summary>The next rounds to drop from a log.</summary>
/// <param name="Through">The last of them.</param>
/// <param name="Cut">The fold over all that is then gone.</param>
/// <param name="IsPartial">Whether it stopped only so as to stay small.</param>
internal sealed record Trim(long Through, Checkpoint Cut, bool IsPartial);

/// <summary>What stands in for the trimmed rounds when a session is moved. It is part of the export's format.</summary>
/// <param name="Rounds">How many rounds were trimmed.</param>
/// <param name="Position">The last of them that had an outcome.</param>
/// <param name="HasVoids">Whether an outcome was ever voided.</param>
/// <param name="State">The fold's snapshot, which ends with its hash.</param>
internal sealed record TrimmedStart(long Rounds, long Position, bool HasVoids, byte[]? State)
{
    /// <summary>Null if nothing was trimmed.</summary>
    public static TrimmedStart? Of(Session session)
    {
        if (session.Log.Trimmed == 0)
        {
            return null;
        }

        var fold = session.FoldAtCut();
        return new TrimmedStart(session.Log.Trimmed, fold.Position, session.HasVoids, Snapshot.Of(fold));
    }
}

/// <summary>Decides which old rounds can go, and works out the fold that stands in for them.</summary>
internal static class LogTrimming
{
    /// <summary>
    /// An open round holds back the trimming until the scoring has passed it by this, beyond those kept.
    /// </summary>
    public const int Patience = 1000;

    private const int MostRoundsAtOnce = 500;
    private const long MostNumbersAtOnce = 500_000;

    public static Checkpoint CutOf(Fold fold) => new(fold.Position, long.MaxValue, Snapshot.Of(fold));

    /// <summary>A little more to drop; null if nothing can go yet. The session is left as it is.</summary>
    public static Trim? Next(Session session, int keep)
    {
        var log = session.Log;

        // Under the preempt policy, a round is learned again when the lag makes it final.
        var lag = session.Plan.Policy == RevisionPolicy.Preempt ? session.Plan.Revisions.Lag ?? 0 : 0;
        var last = Math.Min(log.Count - Math.Max(keep, lag), log.Trimmed + MostRoundsAtOnce);
        var fold = session.FoldAtCut();
        var through = log.Trimmed;
        var numbers = 0L;
        foreach (var round in log.Read(log.Trimmed, last))
        {
            session.Cancellation.ThrowIfCancellationRequested();
            var isAwaited = !round.HasOutcome && session.LastScored - round.Index < (long)keep + Patience;
            if (isAwaited || numbers > MostNumbersAtOnce)
            {
                break;
            }

            if (round.HasOutcome)
            {
                fold.Apply(round, log.Count);
            }

            through = round.Index;
            numbers += round.Inputs.Predictions.Length + round.Inputs.Features.Length;
        }

        var isPartial = through == log.Trimmed + MostRoundsAtOnce || numbers > MostNumbersAtOnce;
        return through > log.Trimmed ? new Trim(through, CutOf(fold), isPartial) : null;
    }
}
