namespace AggregationService.Storage.Connections;

/// <summary>
/// The store cannot be reached now. A write may or may not have been kept, and is safe to send again.
/// </summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The store cannot be used as it is set up, and waiting will not help.</summary>
internal sealed class StoreUnusableException(string message, Exception? cause = null) : Exception(message, cause);
