using AggregationService.Core;
using AggregationService.Core.Panels.Pages;
using AggregationService.Storage.Capacity;

namespace AggregationService.Storage.Panels;

/// <summary>
/// A temporary file for the pages of a write that do not fit in memory. It is made only if it is needed.
/// </summary>
internal sealed class OverflowFile : IOverflow, IDisposable
{
    private FileStream? file;

    public void Write(long offset, byte[] data)
    {
        try
        {
            file ??= TemporaryFiles.Create();
            RandomAccess.Write(file.SafeFileHandle, data, offset);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw RefusalException.TooLarge(
                "This request needs more room than the service's temporary folder (TMPDIR) has. "
                    + "Nothing was changed; send less at a time, or make room there."
            );
        }
    }

    public void Read(long offset, byte[] data)
    {
        var written = file ?? throw new InvalidOperationException("Nothing has been written.");
        written.Position = offset;
        written.ReadExactly(data);
    }

    public void Dispose() => file?.Dispose();
}
