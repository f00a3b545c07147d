using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Http;

/// <summary>A private temporary file, which holds what a client has sent, or has yet to read.</summary>
internal sealed class SpoolFile : IDisposable
{
    // The store may be on the same disk, and must not find it full.
    private const long SparedBytes = 64 * MemoryBudget.Megabyte;
    private const long CheckInterval = 8 * MemoryBudget.Megabyte;

    private readonly FileStream file;
    private long checkedUpTo;

    public SpoolFile()
    {
        try
        {
            var path = Path.GetTempFileName();
            file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

            // Without a name, it goes when it is closed, even if the process is killed.
            File.Delete(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw NoRoom();
        }
    }

    public long Length { get; private set; }

    public static long Room => new DriveInfo(Path.GetTempPath()).AvailableFreeSpace - SparedBytes;

    /// <summary>The file from its start, to be read. It closes with this.</summary>
    public Stream Rewound()
    {
        file.Position = 0;
        return file;
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            if (Length >= checkedUpTo)
            {
                checkedUpTo = Room > bytes.Length ? Length + CheckInterval : throw NoRoom();
            }

            RandomAccess.Write(file.SafeFileHandle, bytes, Length);
            Length += bytes.Length;
        }
        catch (IOException)
        {
            throw NoRoom();
        }
    }

    public int Read(Span<byte> buffer, long offset) => RandomAccess.Read(file.SafeFileHandle, buffer, offset);

    public void Dispose() => file.Dispose();

    private static OverloadedException NoRoom() =>
        new("The service's temporary folder (TMPDIR), where large bodies wait, is full or cannot be written to.");
}
