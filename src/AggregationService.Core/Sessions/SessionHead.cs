namespace AggregationService.Core.Sessions;

/// <summary>What is saved of a session beside its log.</summary>
/// <param name="Experts">The experts' names, by index.</param>
/// <param name="Features">The features' names, by index.</param>
/// <param name="RoundsOpened">The length of the log.</param>
/// <param name="Position">The index of the last round with an outcome.</param>
/// <param name="HasVoids">Whether an outcome was ever voided.</param>
/// <param name="State">The fold's <see cref="Snapshot"/>; null to rebuild it from the last checkpoint.</param>
internal sealed record SessionHead(
    string[] Experts,
    string[] Features,
    long RoundsOpened,
    long Position,
    bool HasVoids,
    byte[]? State
)
{
    /// <summary>How many of the first rounds were trimmed.</summary>
    public long Trimmed { get; init; }

    public Amendments Amendments { get; init; } = Amendments.None;
}
