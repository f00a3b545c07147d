namespace AggregationService.Api.Commands.Output;

/// <summary>A file that is written aside, and takes its name only once it is whole.</summary>
internal sealed class WholeFile : IDisposable
{
    private readonly string path;
    private readonly FileStream stream;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenRegistration onStop;

    // Null for a pipe or a device, which cannot be replaced, and is written directly.
    private readonly string? draft;

    /// <summary>Starts the file at once, so that a bad path is refused before any long work.</summary>
    public WholeFile(string given, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        if (given.Length == 0 || Directory.Exists(given) || Path.EndsInDirectorySeparator(given))
        {
            throw RefusalException.Invalid($"'{given}' cannot be written, since it is not the name of a file.");
        }

        var file = new FileInfo(given);
        path = file.FullName;
        try
        {
            if (OpenIfSpecial(file) is { } special)
            {
                stream = special;
                return;
            }

            path = file.LinkTarget is null ? path : file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? path;
            draft = Path.Combine(Path.GetDirectoryName(path) ?? "", $".{Path.GetRandomFileName()}.part");
            stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, bufferSize: 0);
        }
        catch (DirectoryNotFoundException)
        {
            throw RefusalException.Invalid($"'{given}' cannot be written, since its folder does not exist.");
        }
        catch (UnauthorizedAccessException)
        {
            throw RefusalException.Invalid($"'{given}' cannot be written: permission is denied.");
        }

        // Work that is slow to stop may be cut off before it disposes of this.
        onStop = cancellation.Register(DeleteDraft);
        if (!OperatingSystem.IsWindows() && File.Exists(path))
        {
            File.SetUnixFileMode(draft, File.GetUnixFileMode(path));
        }
    }

    public Stream Stream => stream;

    public void Keep()
    {
        cancellation.ThrowIfCancellationRequested();
        stream.Flush(flushToDisk: draft is not null);
        stream.Dispose();
        if (draft is not null)
        {
            File.Move(draft, path, overwrite: true);
        }
    }

    public void Dispose()
    {
        onStop.Dispose();
        stream.Dispose();
        DeleteDraft();
    }

    private static FileStream? OpenIfSpecial(FileInfo file)
    {
        if (!File.Exists(file.FullName))
        {
            return null;
        }

        var existing = new FileStream(
            file.FullName,
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        var target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
        if (!existing.CanSeek || file.DirectoryName == "/dev" || Path.GetDirectoryName(target.FullName) == "/dev")
        {
            return existing;
        }

        existing.Dispose();
        return null;
    }

    private void DeleteDraft()
    {
        if (draft is not null)
        {
            File.Delete(draft);
        }
    }
}
