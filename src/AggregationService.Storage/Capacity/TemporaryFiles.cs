namespace AggregationService.Storage.Capacity;

/// <summary>Private files for what does not fit in memory.</summary>
internal static class TemporaryFiles
{
    public static FileStream Create()
    {
        var path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

        // Without a name, it goes when it is closed, even if the process is killed.
        File.Delete(path);
        return file;
    }
}
