using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Http;

/// <summary>
/// A private temporary file, which holds what a client has sent, or has yet to read. If the temporary folder has no
/// room, it holds that in memory instead, out of its request's share.
/// </summary>
/// <param name="expectedLength">How long it will be, if that is known.</param>
internal sealed class SpoolFile(long expectedLength = 0) : IDisposable
{
    // The store may be on the same disk, and must not find it full.
    private const long MostSpared = 64 * MemoryBudget.Megabyte;
    private const long CheckInterval = 4 * MemoryBudget.Megabyte;

    private Stream content = Stream.Null;
    private long checkedUpTo;

    public long Length { get; private set; }

    /// <summary>The bytes that the temporary folder can take.</summary>
    private static long Room
    {
        get
        {
            var disk = new DriveInfo(Path.GetTempPath());
            return disk.IsReady ? Math.Max(disk.AvailableFreeSpace - Math.Min(MostSpared, disk.TotalSize / 4), 0) : 0;
        }
    }

    /// <summary>The content from its start, to be read. It closes with this.</summary>
    public Stream Rewound()
    {
        content.Position = 0;
        return content;
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (content is MemoryStream || !TryWriteToDisk(bytes))
        {
            GrowInMemory(Length + bytes.Length);
            content.Position = Length;
            content.Write(bytes);
        }

        Length += bytes.Length;
    }

    public int Read(Span<byte> buffer, long offset)
    {
        content.Position = offset;
        return content.Read(buffer);
    }

    public void Dispose()
    {
        MemoryClaim.Release((content as MemoryStream)?.Capacity ?? 0);
        content.Dispose();
        content = Stream.Null;
    }

    private bool TryWriteToDisk(ReadOnlySpan<byte> bytes)
    {
        try
        {
            if (Length >= checkedUpTo)
            {
                if (Room < Math.Max(bytes.Length, expectedLength - Length))
                {
                    return false;
                }

                checkedUpTo = Length + CheckInterval;
            }

            content = content as FileStream ?? TemporaryFiles.Create();
            content.Position = Length;
            content.Write(bytes);
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private void GrowInMemory(long needed)
    {
        if (content is MemoryStream held && needed <= held.Capacity)
        {
            return;
        }

        var capacity = needed <= expectedLength ? expectedLength : 2 * needed;
        CheckFitsMemory(capacity);
        MemoryClaim.Reserve(capacity);
        var larger = new MemoryStream((int)capacity);
        Rewound().CopyTo(larger);
        Dispose();
        content = larger;
    }

    private static void CheckFitsMemory(long bytes)
    {
        if (bytes > Math.Min(MemoryClaim.Most / 2, Array.MaxLength))
        {
            throw RefusalException.TooLarge(
                $"This body is too long for the service's temporary folder (TMPDIR), which has room for {Room} bytes."
            );
        }
    }
}
