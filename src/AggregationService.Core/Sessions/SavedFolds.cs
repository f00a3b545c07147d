namespace AggregationService.Core.Sessions;

/// <summary>Restores a session's fold as it stood at an earlier round.</summary>
internal static class SavedFolds
{
    /// <summary>A new fold over the trimmed rounds, or an empty one if none were.</summary>
    public static Fold FoldAtCut(this Session session)
    {
        if (session.Log.Trimmed == 0)
        {
            return new Fold(session.Plan, session.Experts);
        }

        var cut = session.Cut ?? session.Log.Archive.Cut();
        return (cut is null ? null : Snapshot.Restore(cut.State, cut.Position, session.Plan, session.Experts))
            ?? throw new InvalidDataException(
                "The state that stands in for a session's trimmed rounds is damaged; "
                    + "restore it from a backup or an export."
            );
    }

    /// <summary>
    /// A new fold from the latest sound checkpoint before a round, or else from the start of the log.
    /// </summary>
    public static Fold FoldBefore(this Session session, long index)
    {
        while (session.Milestones.CheckpointBefore(index, session.Log.Archive) is { } checkpoint)
        {
            if (Snapshot.Restore(checkpoint.State, checkpoint.Position, session.Plan, session.Experts) is { } restored)
            {
                return restored;
            }

            session.Milestones.FoundDamage |= !Snapshot.IsOutdated(checkpoint.State);
            index = checkpoint.Position;
        }

        return session.FoldAtCut();
    }
}
