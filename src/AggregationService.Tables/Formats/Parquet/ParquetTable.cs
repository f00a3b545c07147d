using System.Text;
using System.Text.RegularExpressions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Times;
using NodaTime;
using Parquet;
using Parquet.Schema;

namespace AggregationService.Tables.Formats.Parquet;

/// <summary>A Parquet file. It is read a row group at a time, and only the columns that are asked for.</summary>
internal sealed partial class ParquetTable : Table
{
    private readonly TableFile file;
    private readonly DataField[] fields;
    private readonly int[] groupRows;
    private readonly DateTimeZone? zone;

    // Every pass starts with the first group, and many files have no other.
    private readonly WeakReference<ParquetColumn?[]?> firstGroup = new(null);

    public ParquetTable(TableFile file, FormatSettings settings)
    {
        this.file = file;
        using var stream = file.OpenSeekable();
        var groups = Guard(() => ParquetFooter.Check(stream)).RowGroups ?? [];
        var reader = ReaderOf(stream);
        fields = Guard(() => reader.Schema.DataFields);
        settings.CheckWidth(fields.Length);
        var cells = groups.Sum(group => Math.Max((double)group.NumRows, 0)) * Math.Max(fields.Length, 1);
        var chunks = groups.SelectMany(group => group.Columns ?? []).Select(chunk => chunk.MetaData).ToList();
        var values = Math.Max(cells, chunks.Sum(chunk => Math.Max((double?)chunk?.NumValues ?? 0, 0)));
        var bytes = chunks.Sum(chunk => Math.Max((double?)chunk?.TotalUncompressedSize ?? 0, 0));
        settings.Budget.Spend(Math.Max(bytes, values * SizeBudget.BytesInCell));
        groupRows = Guard(() => groups.Select(group => checked((int)(uint)group.NumRows)).ToArray());
        settings.Budget.Reserve(2L * SizeBudget.BytesInCell * fields.Length * groupRows.DefaultIfEmpty().Max());
        MostRows = groupRows.Sum(rows => (long)rows);
        Header = new(Guard(() => Array.ConvertAll(fields, NameOf)), Row: 0);
        zone = Guard(() => ZoneOf(reader));
    }

    public override TableHeader Header { get; }

    public override TableForm Form { get; } = new("parquet");

    public override long MostRows { get; }

    public static bool Starts(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..];

    public override CellType TypeOf(int column) => ParquetColumn.TypeOf(fields[column]);

    public override RowSource Open() => new Rows(this);

    private static string NameOf(DataField field) =>
        field.MaxRepetitionLevel == 0 && field.Path.Length == 2
            ? $"{field.Path.FirstPart}[{field.Name}]"
            : (field.Path.FirstPart ?? "").Trim();

    /// <summary>
    /// Parquet stores instants in UTC, and Arrow notes their zone aside. With it, a local midnight stays a midnight.
    /// </summary>
    private static DateTimeZone? ZoneOf(ParquetReader reader)
    {
        if (!reader.CustomMetadata.TryGetValue("ARROW:schema", out var encoded))
        {
            return null;
        }

        var schema = Encoding.Latin1.GetString(Convert.FromBase64String(encoded));
        var zones = ZoneName().Matches(schema).Select(match => match.Value).Distinct().Select(Zones.Named);
        return zones.OfType<DateTimeZone>().ToList() is [var only] ? only : null;
    }

    // The library is asynchronous only, but reading a table is work for a thread of its own.
    private static ParquetReader ReaderOf(Stream stream) =>
        Guard(() => ParquetReader.CreateAsync(new WatchedStream(stream)).GetAwaiter().GetResult());

    private static T Guard<T>(Func<T> read) => ForeignFaults.Guard("Parquet file", read);

    [GeneratedRegex("[A-Z][A-Za-z]+(/[A-Z][-+A-Za-z_0-9]+)+")]
    private static partial Regex ZoneName();

    private sealed class Rows(ParquetTable table) : RowSource
    {
        private Stream? stream;
        private ParquetReader? reader;
        private ParquetColumn?[] columns = [];
        private int group = -1;
        private int rowsInGroup;
        private int place;

        public override ReadOnlySpan<char> this[int column] => (columns[column] ?? Load(column)).Text(place);

        public override double? StoredNumber(int column) => (columns[column] ?? Load(column)).Number(place);

        public override bool MoveNext()
        {
            place++;
            while (place >= rowsInGroup)
            {
                if (group + 1 >= table.groupRows.Length)
                {
                    return false;
                }

                StartNextGroup();
            }

            Row++;
            return true;
        }

        public override void Dispose()
        {
            stream?.Dispose();
            base.Dispose();
        }

        private void StartNextGroup()
        {
            group++;
            place = 0;
            rowsInGroup = table.groupRows[group];
            columns =
                group == 0 && table.firstGroup.TryGetTarget(out var kept)
                    ? kept
                    : new ParquetColumn[table.fields.Length];
            if (group == 0)
            {
                table.firstGroup.SetTarget(columns);
            }
        }

        private ParquetColumn Load(int column)
        {
            stream ??= table.file.OpenSeekable();
            reader ??= ReaderOf(stream);
            var field = table.fields[column];
            var loaded = field.MaxRepetitionLevel > 0 ? ParquetColumn.Unsupported : Guard(() => Decode(reader, field));
            columns[column] = loaded;
            return loaded;
        }

        private ParquetColumn Decode(ParquetReader opened, DataField field)
        {
            using var groupReader = opened.OpenRowGroupReader(group);
            using var data = groupReader.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
            return ParquetColumn.Of(data, field, rowsInGroup, table.zone);
        }
    }
}
