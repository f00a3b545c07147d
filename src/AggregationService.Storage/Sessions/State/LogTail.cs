using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// A session's latest checkpoint and the scored rounds since, fetched ahead. From these its state is restored with no
/// transaction of its own.
/// </summary>
internal sealed class LogTail : IArchive
{
    public Checkpoint? Checkpoint { get; set; }

    public List<Round> Rounds { get; } = [];

    /// <summary>
    /// Brings the fold up to date if this is all that it needs. Otherwise the session is left for a transaction.
    /// </summary>
    public void TrySettle(StoredSession stored)
    {
        // Checkpoints are evenly spaced, so the count shows whether any round, or a later checkpoint, is missing.
        var scored = stored.Info.Summary.Rounds;
        if (Rounds.Count != scored % Milestones.Spacing || (Checkpoint is null && scored != Rounds.Count))
        {
            return;
        }

        stored.Attach(this, meter: null, default);
        try
        {
            _ = stored.Session.Fold;
            stored.Session.Milestones.MarkSaved();
        }
        catch (NotInTailException)
        {
            // The checkpoint is damaged, or of an older format, or the session needs its state at the cut.
        }
        finally
        {
            stored.Attach(EmptyArchive.Instance, meter: null, default);
        }
    }

    public IEnumerable<Round> Find(IReadOnlyCollection<string> keys) => throw new NotInTailException();

    public IEnumerable<Round> Read(long after, long last) => throw new NotInTailException();

    public IEnumerable<Round> ReadScored(long after, long last) =>
        Rounds.Where(round => round.Index > after && round.Index <= last).OrderBy(round => round.Index);

    public Checkpoint? CheckpointBefore(long index) =>
        Checkpoint?.Position >= index ? throw new NotInTailException() : Checkpoint;

    public Checkpoint? Cut() => throw new NotInTailException();

    private sealed class NotInTailException : Exception;
}
