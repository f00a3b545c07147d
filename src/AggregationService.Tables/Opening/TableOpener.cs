using System.IO.Compression;
using System.Text.RegularExpressions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Formats.Csv;
using AggregationService.Tables.Formats.Json;
using AggregationService.Tables.Formats.Parquet;
using AggregationService.Tables.Formats.Workbooks;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Opening;

/// <summary>
/// Tells each file's format by its first bytes, unpacks it, and makes one table of all. A new format is a
/// <see cref="Table"/> and a line in <see cref="Add"/>. The table lasts until this is disposed.
/// </summary>
/// <param name="settings">What the formats need.</param>
/// <param name="lacksModel">Whether a header is that of one model's long table, with no column that names it.</param>
internal sealed partial class TableOpener(FormatSettings settings, Func<string[], bool> lacksModel) : IDisposable
{
    private const int StartLength = 256;
    private const int DeepestPacking = 3;

    // What opening a file costs, however small it is, counted in bytes.
    private const int Overhead = 4096;

    private readonly List<(string? Name, Table Table)> tables = [];
    private readonly List<string> passedOver = [];
    private readonly List<ZipArchive> archives = [];

    public Table Open(IReadOnlyList<TableFile> files)
    {
        foreach (var file in files)
        {
            AddNamed(file, depth: 0, isAlone: files.Count == 1);
        }

        var stacked = tables
            .Select((entry, place) => new StackedFile(entry.Name ?? $"file {place + 1}", entry.Table, ModelOf(entry)))
            .ToList();
        var table = stacked switch
        {
            [] => throw Unreadable("There is no table among the files: no CSV, JSON, Parquet or workbook."),
            [{ Model: null } only] => only.Table,
            _ => new StackedTable(stacked, settings),
        };
        if (passedOver.Count > 0)
        {
            table.Notes.Add($"These files are no tables, and were left out: {Prose.List(passedOver)}.");
        }

        return table;
    }

    /// <summary>Whether a file is to be read, by its path within a folder.</summary>
    public static bool IsNamedAsTable(string path) =>
        !FolderOrHidden().IsMatch(path) && TableName().IsMatch(Path.GetFileName(path));

    public void Dispose() => archives.ForEach(archive => archive.Dispose());

    private void AddNamed(TableFile file, int depth, bool isAlone)
    {
        try
        {
            Add(file, depth);
        }
        catch (RefusalException refusal) when (!isAlone && file.Name is not null)
        {
            throw refusal.At(Quote(file.Name));
        }
    }

    private void Add(TableFile file, int depth)
    {
        if (depth > DeepestPacking)
        {
            throw Unreadable($"The file is packed more than {DeepestPacking} times over; unpack it.");
        }

        var start = file.Start(StartLength);
        if (Gzip.Starts(start))
        {
            var (inner, length) = Gzip.Unpack(file, settings.Budget);
            var innerStart = inner.Start(StartLength);
            var needsMemory = IsZip(innerStart) || ParquetTable.Starts(innerStart) || IsJson(innerStart);
            settings.Budget.Reserve(needsMemory ? 2 * length : 0);
            Add(inner, depth + 1);
        }
        else if (IsZip(start))
        {
            AddArchive(file, depth);
        }
        else
        {
            Table table = start switch
            {
                _ when ParquetTable.Starts(start) => new ParquetTable(file, settings),
                _ when WorkbookTable.Starts(start) => new WorkbookTable(file, settings),
                _ when IsJson(start) => new JsonTable(file, settings),
                _ when ForeignFormat(start) is { } format => throw Unreadable(
                    $"The file is {format}, which cannot be read; send CSV, Parquet or xlsx, plain or in gzip or zip."
                ),
                _ => new CsvTable(file, settings),
            };
            tables.Add((file.Name, table));
        }
    }

    private static bool IsZip(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    private static bool IsJson(ReadOnlySpan<byte> start) => JsonText.StartsObject(start) || JsonText.StartsArray(start);

    private static string? ForeignFormat(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "packed with zstd",
            [0xFD, (byte)'7', (byte)'z', ..] => "packed with xz",
            [(byte)'7', (byte)'z', 0xBC, ..] => "packed with 7-Zip",
            [0x80, >= 2 and <= 5, ..] => "a Python pickle",
            _ when start.StartsWith("BZh91AY"u8) => "packed with bzip2",
            _ when start.StartsWith("ARROW1\0"u8) => "in Arrow's Feather format",
            _ when start.StartsWith("X\n\0\0"u8) || start.StartsWith("RDX"u8) && start is [_, _, _, _, 10, ..] =>
                "R data",
            _ when start.StartsWith("%PDF-"u8) => "a PDF document",
            _ => null,
        };

    private void AddArchive(TableFile file, int depth)
    {
        var archive = ForeignFaults.Guard("zip archive or workbook", () => new ZipArchive(file.OpenSeekable()));
        archives.Add(archive);
        var entries = ForeignFaults.Guard("zip archive or workbook", () => archive.Entries);

        // An entry never gives more bytes than it declares.
        settings.Budget.Spend(entries.Sum(entry => (double)Math.Max(entry.Length, Overhead)));
        foreach (var entry in entries)
        {
            ForeignFaults.Guard("zip archive or workbook", () => CheckWhole(entry));
        }

        if (entries.Any(entry => entry.FullName.StartsWith("xl/workbook.", StringComparison.OrdinalIgnoreCase)))
        {
            settings.Budget.Reserve(2 * entries.Sum(entry => entry.Length));
            var workbook = ForeignFaults.Guard("workbook", () => ErrorCells.AsText(file, archive));
            tables.Add((file.Name, new WorkbookTable(workbook, settings)));
            return;
        }

        if (archive.GetEntry("content.xml") is not null)
        {
            throw Unreadable("The file is an OpenDocument spreadsheet, which cannot be read; save it as xlsx or CSV.");
        }

        var visible = entries.Where(entry => !FolderOrHidden().IsMatch(entry.FullName));
        foreach (var entry in visible.OrderBy(entry => entry.FullName, StringComparer.Ordinal))
        {
            if (TableName().IsMatch(entry.Name))
            {
                AddNamed(new TableFile(entry.FullName, entry.Open), depth + 1, isAlone: false);
            }
            else
            {
                passedOver.Add(entry.FullName);
            }
        }
    }

    // .NET does not check an entry's sum, and a changed digit would otherwise be read as data.
    private static bool CheckWhole(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        var sum = new System.IO.Hashing.Crc32();
        sum.Append(stream);
        return sum.GetCurrentHashAsUInt32() == entry.Crc32
            ? true
            : throw new InvalidDataException("A checksum is wrong.");
    }

    /// <summary>A hub calls a file 2026-01-10-team-model.csv.</summary>
    private string? ModelOf((string? Name, Table Table) file) =>
        file.Name is not null && lacksModel(file.Table.Header.Names)
            ? ModelInName().Match(file.Name).Groups["model"].Value
            : null;

    [GeneratedRegex(@"([0-9]{4}-[0-9]{2}-[0-9]{2}[-_])?(?<model>[^/\\]+?)(\.[A-Za-z]+)?$")]
    private static partial Regex ModelInName();

    [GeneratedRegex(@"[/\\]$|(^|[/\\])(\.[^./\\]|__MACOSX|_SUCCESS$|~\$)")]
    private static partial Regex FolderOrHidden();

    [GeneratedRegex(
        @"(?<!^(readme|license|licence|metadata-.*))\.(csv|tsv|txt|jsonl?|ndjson|parquet|pq|xls[xmb]?|gz|zip)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TableName();
}
