namespace AggregationService.Core.Sessions;

/// <summary>Is told how a session's work grows, and may hold it up or stop it. The session must then be dropped.</summary>
internal interface IMeter
{
    /// <summary>A round stays in memory until the work ends.</summary>
    void NoteKept(Round round);

    /// <summary>Comes before a snapshot is taken.</summary>
    /// <param name="stateBytes">The size of the fold's snapshot.</param>
    /// <param name="snapshotBytes">The size of all the snapshots that will then be in memory.</param>
    void NoteState(long stateBytes, long snapshotBytes);
}
