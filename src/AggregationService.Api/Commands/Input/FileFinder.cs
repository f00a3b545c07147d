using System.IO.MemoryMappedFiles;
using AggregationService.Storage.Capacity;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Opening;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands.Input;

/// <summary>Turns paths into files that can be read any number of times, until it is disposed.</summary>
/// <param name="output">The file that will be written. In a folder it is passed over, as an earlier run's.</param>
internal sealed class FileFinder(string? output, CancellationToken cancellation) : IDisposable
{
    public const string StandardInput = "-";

    private const string HubFolder = "model-output";

    private readonly string? written = string.IsNullOrEmpty(output) ? null : Resolved(output);
    private readonly List<IDisposable> copies = [];
    private bool hasReadStandardInput;

    public static bool IsHub(string path) =>
        Directory.Exists(path)
        && (Directory.Exists(Path.Combine(path, HubFolder)) || new DirectoryInfo(path).Name == HubFolder);

    public static string TitleOf(string path, int others)
    {
        var name = path == StandardInput ? "standard input" : new DirectoryInfo(path).Name;
        return others == 0 ? name : $"{name} and {others} more";
    }

    public List<TableFile> Find(IEnumerable<string> paths) =>
        [.. paths.Distinct().SelectMany(path => Directory.Exists(path) ? InFolder(path) : [At(path)])];

    public void Dispose() => copies.ForEach(copy => copy.Dispose());

    private static string Resolved(string path)
    {
        var file = new FileInfo(path);
        return (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file).FullName;
    }

    private List<TableFile> InFolder(string path)
    {
        var models = Path.Combine(path, HubFolder);
        var folder = Directory.Exists(models) ? models : path;
        var search = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            IgnoreInaccessible = false,
            AttributesToSkip = FileAttributes.Hidden,
        };
        List<TableFile> files =
        [
            .. Directory
                .EnumerateFiles(folder, "*", search)
                .Where(file => Resolved(file) != written)
                .Select(file => (Path: file, Name: Path.GetRelativePath(folder, file)))
                .Where(file => TableOpener.IsNamedAsTable(file.Name))
                .OrderBy(file => file.Name, StringComparer.Ordinal)
                .Select(file => TableFile.At(file.Path) with { Name = file.Name }),
        ];
        return files.Count > 0
            ? files
            : throw Invalid($"The folder '{folder}' has no table: no CSV, Parquet, JSON or workbook.");
    }

    private TableFile At(string path)
    {
        if (path == StandardInput)
        {
            if (hasReadStandardInput)
            {
                throw Invalid("Standard input can hold the forecasts or the outcomes, but not both.");
            }

            hasReadStandardInput = true;
            return Drain(Console.OpenStandardInput(), "Standard input");
        }

        if (!File.Exists(path))
        {
            throw Invalid($"There is no file or folder '{path}'.");
        }

        if (Resolved(path) == written)
        {
            throw Invalid($"'{path}' would be both read and written; write to another file.");
        }

        // A pipe, such as a shell makes of <(…), gives its bytes only once.
        using var stream = File.OpenRead(path);
        return stream.CanSeek ? TableFile.At(path) : Drain(stream, $"'{path}'");
    }

    private TableFile Drain(Stream pipe, string description)
    {
        var copy = TemporaryFiles.Create();
        copies.Add(copy);

        // A read from a pipe cannot be interrupted, but it can be left behind.
        Task.Run(() => pipe.CopyTo(copy), cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
        if (copy.Length == 0)
        {
            throw Invalid($"{description} is empty. Name a file or a hub's folder, or pipe a table in.");
        }

        // Mapped, the nameless copy can have several readers at once, each at its own place.
        var length = copy.Length;
        var map = MemoryMappedFile.CreateFromFile(
            copy,
            null,
            0,
            MemoryMappedFileAccess.Read,
            HandleInheritability.None,
            leaveOpen: true
        );
        copies.Add(map);
        return new TableFile(Name: null, () => map.CreateViewStream(0, length, MemoryMappedFileAccess.Read));
    }
}
