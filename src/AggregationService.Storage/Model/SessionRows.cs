namespace AggregationService.Storage.Model;

/// <summary>A session's configuration, and all that follows from its log.</summary>
internal sealed record SessionRow : IOwnerRow
{
    public required string Id { get; init; }

    /// <summary>
    /// Drawn anew at every write. A counter would repeat after a session is deleted, or a backup restored.
    /// </summary>
    public long Version { get; init; }

    /// <summary>JSON, with every default filled in.</summary>
    public required string Options { get; init; }

    /// <summary>A JSON object.</summary>
    public required string Labels { get; init; }

    /// <summary>
    /// The id and the labels' values in upper case, since neither store folds the case of all letters.
    /// </summary>
    public required string SearchText { get; init; }

    /// <summary>A JSON array of names, by index.</summary>
    public required string Experts { get; init; }

    /// <summary>A JSON array of names, by index.</summary>
    public required string Features { get; init; }

    public long RoundsOpened { get; init; }

    /// <summary>The index of the last round with an outcome.</summary>
    public long LastScored { get; init; }

    public bool HasVoids { get; init; }

    /// <summary>The fold's snapshot. Empty where it is kept in checkpoints only.</summary>
    public required byte[] State { get; init; }

    /// <summary>The headline scores, so that lists and metrics need no fold.</summary>
    public required byte[] Summary { get; init; }

    public DateTime CreatedAt { get; init; }

    public DateTime UpdatedAt { get; init; }

    /// <summary>JSON: the changes made to it, and where they have left it. Null until the first.</summary>
    public string? Amendments { get; init; }

    /// <summary>How many of the latest rounds are kept; null for all.</summary>
    public int? Keep { get; init; }

    /// <summary>How many of the first rounds were trimmed.</summary>
    public long Trimmed { get; init; }

    /// <summary>Set by a migration that adds scores, until they have been worked out from the log.</summary>
    public bool NeedsRescoring { get; init; }
}

internal sealed class RoundRow
{
    public required string SessionId { get; init; }

    public long Number { get; init; }

    public required string Key { get; init; }

    public bool IsOpen { get; init; }

    /// <summary>The inputs and the forecast issued. Never changed, until trimming empties it and the reports.</summary>
    public required byte[] Opening { get; init; }

    /// <summary>Every outcome reported. Only added to.</summary>
    public required byte[] Reports { get; init; }
}

internal sealed class CheckpointRow
{
    public required string SessionId { get; init; }

    public long LastScored { get; init; }

    public long Expiry { get; init; }

    public required byte[] State { get; init; }
}

/// <summary>The fold over a session's trimmed rounds. Unlike a checkpoint, it cannot be rebuilt.</summary>
internal sealed class CutRow
{
    public required string SessionId { get; init; }

    public long LastScored { get; init; }

    public required byte[] State { get; init; }
}

internal sealed class SampleRow
{
    public required string SessionId { get; init; }

    public long LastScored { get; init; }

    public required byte[] Scores { get; init; }
}

/// <summary>A session's label again, where an index can find it.</summary>
internal sealed class LabelRow
{
    public required string SessionId { get; init; }

    public required string Name { get; init; }

    public required string Value { get; init; }
}
