namespace AggregationService.Storage.Capacity;

/// <summary>The <c>Overload</c> section of the settings.</summary>
internal sealed record OverloadSettings
{
    /// <summary>The most requests under way at once.</summary>
    public int Requests { get; init; } = 512;

    /// <summary>The most long requests that run at once: large bodies, backtests, oracles and exports.</summary>
    public int LongRequests { get; init; } = Math.Clamp(Environment.ProcessorCount, 2, 8);

    /// <summary>The most long requests that wait for their turn.</summary>
    public int LongQueue { get; init; } = 8;

    /// <summary>The longest wait in any one queue: for a turn, for memory, for a thread or for a lock.</summary>
    public int QueueSeconds { get; init; } = 30;

    /// <summary>The memory that requests may take together. Unless given, it follows from the heap's limit.</summary>
    public int? MemoryMegabytes { get; init; }

    public TimeSpan Patience => TimeSpan.FromSeconds(QueueSeconds);
}
