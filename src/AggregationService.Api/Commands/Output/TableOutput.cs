using System.IO.Compression;
using AggregationService.Tables.Writing;

namespace AggregationService.Api.Commands.Output;

/// <summary>A table on its way to standard output, or to a file whose name gives its format.</summary>
internal sealed class TableOutput : IDisposable
{
    private static readonly string[] OtherFormats =
    [
        ".xlsx",
        ".xls",
        ".xlsm",
        ".xlsb",
        ".ods",
        ".tsv",
        ".json",
        ".jsonl",
        ".ndjson",
        ".feather",
        ".arrow",
        ".zip",
        ".zst",
        ".bz2",
        ".xz",
    ];

    private readonly WholeFile? file;
    private readonly TableFormat format;
    private readonly bool isPacked;

    /// <param name="path">Null for standard output.</param>
    public TableOutput(string? path, CancellationToken cancellation)
    {
        var name = path?.ToLowerInvariant() ?? "";
        isPacked = Path.GetExtension(name) == ".gz";
        var ending = Path.GetExtension(isPacked ? Path.GetFileNameWithoutExtension(name) : name);
        if (OtherFormats.Contains(ending))
        {
            throw RefusalException.Invalid(
                $"A {ending} file cannot be written; end the name in .csv, .csv.gz or .parquet."
            );
        }

        format = ending is ".parquet" or ".pq" ? TableFormat.Parquet : TableFormat.Csv;
        file = path is null ? null : new WholeFile(path, cancellation);
    }

    public void Write(Action<TableWriter> write)
    {
        var destination = file?.Stream ?? Console.OpenStandardOutput();
        using (var packed = isPacked ? new GZipStream(destination, CompressionLevel.Optimal, leaveOpen: true) : null)
        {
            var writer = TableWriter.Create(format, packed ?? destination);
            write(writer);
            writer.Finish();
        }

        file?.Keep();
    }

    public void Dispose() => file?.Dispose();
}
