using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// One write to one session. It is kept whole, and only if the session still has the expected version and none of the
/// added rounds' keys. Null members stay as they are stored.
/// </summary>
internal sealed record SessionChanges(string Id, long ExpectedVersion, long Version, SessionInfo Info)
{
    public long LastScored { get; init; }

    public bool HasVoids { get; init; }

    public string? Experts { get; init; }

    public string? Features { get; init; }

    public byte[]? State { get; init; }

    public byte[]? Summary { get; init; }

    public Round[] Added { get; init; } = [];

    /// <summary>Saved rounds with new reports.</summary>
    public Round[] Changed { get; init; } = [];

    /// <summary>
    /// Stored checkpoints and samples beyond this are deleted, as are the checkpoints that have expired.
    /// </summary>
    public long? RewoundTo { get; init; }

    public IReadOnlyList<Checkpoint> Checkpoints { get; init; } = [];

    public IReadOnlyList<ScoreSample> Samples { get; init; } = [];

    public bool TouchesMilestones => RewoundTo is not null || Checkpoints.Count > 0;

    /// <summary>About the bytes to be sent.</summary>
    public long Size =>
        (State?.Length ?? 0)
        + SizeOf(Added)
        + SizeOf(Changed)
        + (Checkpoints.Count == 0 ? 0 : Checkpoints.Sum(checkpoint => checkpoint.State.LongLength));

    private static long SizeOf(Round[] rounds)
    {
        var size = 0L;
        foreach (var round in rounds)
        {
            size += RoundFormat.Size(round);
        }

        return size;
    }
}
