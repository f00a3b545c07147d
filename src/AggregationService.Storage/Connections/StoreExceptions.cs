namespace AggregationService.Storage.Connections;

/// <summary>
/// The store cannot be reached now. A write may or may not have been kept, and is safe to send again.
/// </summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The store cannot be used as it is set up, and waiting will not help.</summary>
internal sealed class StoreUnusableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// A state is being rebuilt from its log, which takes more than one request's time. The progress is kept.
/// </summary>
internal sealed class StillRebuildingException(string message) : Exception(message);
