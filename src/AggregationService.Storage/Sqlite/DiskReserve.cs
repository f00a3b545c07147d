using AggregationService.Storage.Capacity;

namespace AggregationService.Storage.Sqlite;

/// <summary>
/// A file that only takes up room beside the database. A delete must write to the log before it frees anything, so on a
/// full disk this makes way for it.
/// </summary>
internal sealed class DiskReserve(string databasePath)
{
    private const long MostBytes = 16 * MemoryBudget.Megabyte;

    private readonly string path = databasePath + ".reserve";

    public long FreeBytes => Disk.AvailableFreeSpace;

    public long WantedBytes => Math.Min(MostBytes, Disk.TotalSize / 4);

    private DriveInfo Disk => new(Path.GetDirectoryName(path) ?? path);

    /// <summary>Takes its room, or as much of it as there is.</summary>
    public void Hold()
    {
        try
        {
            if (new FileInfo(path) is { Exists: true } held && held.Length >= WantedBytes)
            {
                return;
            }

            Release();
            var bytes = Math.Min(WantedBytes, FreeBytes);
            using var file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, preallocationSize: bytes);
            RandomAccess.SetLength(file, bytes);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The service works without it, and tries again after the next delete.
        }
    }

    public void Release() => File.Delete(path);
}
