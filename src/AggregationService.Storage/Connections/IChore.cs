namespace AggregationService.Storage.Connections;

/// <summary>Upkeep that the service does in the background, a little at a time, on every replica.</summary>
internal interface IChore
{
    /// <summary>Does a small part of what is due. True if it did any, and should be called again at once.</summary>
    Task<bool> WorkAsync(CancellationToken cancellation);
}
