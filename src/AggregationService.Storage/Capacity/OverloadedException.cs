namespace AggregationService.Storage.Capacity;

/// <summary>There is no room for a request now, though there may be soon.</summary>
/// <param name="cause">A sentence that says what is taken.</param>
internal sealed class OverloadedException(string cause)
    : Exception($"{cause} Nothing was changed; send this request again shortly.")
{
    public static OverloadedException AfterWaitingFor(string what, TimeSpan patience) =>
        new($"This request waited {patience.TotalSeconds} seconds for {what} (Overload__QueueSeconds).");
}
