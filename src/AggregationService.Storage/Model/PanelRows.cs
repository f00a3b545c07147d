namespace AggregationService.Storage.Model;

/// <summary>A panel's configuration, and what lists need of it. All else is in its pages.</summary>
internal sealed class PanelInfoRow : IOwnerRow
{
    public required string Id { get; init; }

    /// <summary>Drawn anew at every write.</summary>
    public long Version { get; init; }

    /// <summary>
    /// JSON: the configuration with every default filled in, the labels, and the changes made to them.
    /// </summary>
    public required string Setup { get; init; }

    /// <summary>The id and the labels' values in upper case.</summary>
    public required string SearchText { get; init; }

    /// <summary>JSON: the headline scores.</summary>
    public required string Summary { get; init; }

    /// <summary>Whether it may hold origins that it is not to keep.</summary>
    public bool IsTrimDue { get; init; }

    public DateTime CreatedAt { get; init; }

    public DateTime UpdatedAt { get; init; }

    public DateTime? LastOutcomeAt { get; init; }
}

/// <summary>One page of a panel. The core says what its key and its bytes mean.</summary>
internal sealed class PageRow
{
    public required string PanelId { get; init; }

    public int Kind { get; init; }

    public int Shard { get; init; }

    public long Major { get; init; }

    public long Minor { get; init; }

    public required byte[] Data { get; init; }
}

/// <summary>A panel's label again, where an index can find it.</summary>
internal sealed class PanelLabelRow
{
    public required string PanelId { get; init; }

    public required string Name { get; init; }

    public required string Value { get; init; }
}
