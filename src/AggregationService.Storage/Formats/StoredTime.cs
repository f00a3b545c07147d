namespace AggregationService.Storage.Formats;

internal static class StoredTime
{
    /// <summary>Now, to the millisecond, so that a time reads back from either store as it was written.</summary>
    public static DateTimeOffset GetStoredTime(this TimeProvider clock) =>
        DateTimeOffset.FromUnixTimeMilliseconds(clock.GetUtcNow().ToUnixTimeMilliseconds());
}
