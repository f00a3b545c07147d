namespace AggregationService.Storage.Connections;

/// <summary>The <c>Storage</c> section of the settings.</summary>
internal sealed record StorageSettings
{
    /// <summary>The folder of the SQLite file.</summary>
    public string? DataDirectory { get; init; }

    /// <summary>About the most memory that cached sessions may take.</summary>
    public int CacheMegabytes { get; init; } = (int)Math.Clamp(HeapMegabytes / 12, 128, 256);

    /// <summary>The longest that one batch or replay may run.</summary>
    public int WorkSeconds { get; init; } = 300;

    private static long HeapMegabytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (1024 * 1024);
}
