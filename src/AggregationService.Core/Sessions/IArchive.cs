namespace AggregationService.Core.Sessions;

/// <summary>The saved part of one session's log. The core reads through it, and so does no I/O of its own.</summary>
internal interface IArchive
{
    /// <summary>Those of the keys' rounds that exist or were trimmed, in any order.</summary>
    IEnumerable<Round> Find(IReadOnlyCollection<string> keys);

    /// <summary>
    /// The rounds with an index above <paramref name="after"/> and up to <paramref name="last"/>, in order.
    /// </summary>
    IEnumerable<Round> Read(long after, long last);

    /// <summary>Those of them that have an outcome.</summary>
    IEnumerable<Round> ReadScored(long after, long last);

    /// <summary>The latest checkpoint whose position is below the index.</summary>
    Checkpoint? CheckpointBefore(long index);

    /// <summary>The fold over the rounds that were trimmed. It stands in for them, and cannot be rebuilt.</summary>
    Checkpoint? Cut() => null;
}

/// <summary>The archive of a session that has saved nothing, or whose next step needs nothing that was saved.</summary>
internal sealed class EmptyArchive : IArchive
{
    public static EmptyArchive Instance { get; } = new();

    public IEnumerable<Round> Find(IReadOnlyCollection<string> keys) => [];

    public IEnumerable<Round> Read(long after, long last) =>
        throw new InvalidOperationException("Saved rounds are needed, but no archive is attached.");

    public IEnumerable<Round> ReadScored(long after, long last) => Read(after, last);

    public Checkpoint? CheckpointBefore(long index) => null;
}
