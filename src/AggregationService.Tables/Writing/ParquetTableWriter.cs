using System.Globalization;
using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Times;
using Parquet;
using Parquet.Schema;

namespace AggregationService.Tables.Writing;

/// <summary>Writes Parquet, a row group at a time.</summary>
internal sealed class ParquetTableWriter(Stream output) : TableWriter
{
    private const int CellsInGroup = 2_000_000;

    private Buffer[] buffers = [];
    private ParquetWriter? writer;
    private int column;
    private int rows;

    public override void Start(IReadOnlyList<TableColumn> columns)
    {
        // Parquet refuses a column with no name, and two with one name.
        var names = new HashSet<string>();
        buffers =
        [
            .. columns.Select(
                (given, place) =>
                    BufferFor(
                        given.Name.Length > 0 && names.Add(given.Name) ? given.Name : $"{given.Name}_{place + 1}",
                        given.Type
                    )
            ),
        ];
        var schema = new ParquetSchema(buffers.Select(buffer => buffer.Field));
        writer = ParquetWriter.CreateAsync(schema, output).GetAwaiter().GetResult();
    }

    public override void Text(ReadOnlySpan<char> text)
    {
        buffers[column].Add(text);
        column++;
    }

    public override void Number(double number)
    {
        buffers[column].Add(number);
        column++;
    }

    public override void EndRow()
    {
        column = 0;
        rows++;
        if ((long)rows * buffers.Length >= CellsInGroup)
        {
            WriteGroup();
        }
    }

    public override void Finish()
    {
        WriteGroup();
        writer?.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private static Buffer BufferFor(string name, CellType type) =>
        type switch
        {
            CellType.Text => new Texts(new DataField<string>(name)),
            CellType.Number => new Doubles(new DataField<double?>(name)),
            CellType.Whole => new Values<long>(new DataField<long?>(name), WholeOf),
            CellType.Date => new Values<DateTime>(
                new DateTimeDataField(name, DateTimeFormat.Date, isNullable: true),
                TimeOf
            ),
            _ => new Values<DateTime>(
                new DateTimeDataField(
                    name,
                    DateTimeFormat.Timestamp,
                    type == CellType.Instant,
                    DateTimeTimeUnit.Micros,
                    isNullable: true
                ),
                TimeOf
            ),
        };

    private static long? WholeOf(string text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out var whole) ? whole : null;

    private static DateTime? TimeOf(string text) =>
        TimeText.Parse(text, DateOrder.Ymd) is Moment time ? TimeText.InstantOf(time)?.UtcDateTime : null;

    // The library is asynchronous only, but writing a table is work for a thread of its own.
    private void WriteGroup()
    {
        if (rows == 0 || writer is null)
        {
            return;
        }

        using var group = writer.CreateRowGroup();
        foreach (var buffer in buffers)
        {
            buffer.FlushAsync(group).GetAwaiter().GetResult();
        }

        rows = 0;
    }

    /// <summary>The cells of one column that wait for their row group.</summary>
    private abstract class Buffer(DataField field)
    {
        public DataField Field { get; } = field;

        public abstract void Add(ReadOnlySpan<char> text);

        public virtual void Add(double number) =>
            Add(double.IsNaN(number) ? "" : number.ToString(CultureInfo.InvariantCulture));

        public abstract Task FlushAsync(ParquetRowGroupWriter group);
    }

    private sealed class Texts(DataField field) : Buffer(field)
    {
        private readonly List<string?> cells = [];

        public override void Add(ReadOnlySpan<char> text) => cells.Add(text.IsEmpty ? null : text.ToString());

        public override async Task FlushAsync(ParquetRowGroupWriter group)
        {
            await group.WriteAsync(Field, cells);
            cells.Clear();
        }
    }

    private class Values<T>(DataField field, Func<string, T?> parse) : Buffer(field)
        where T : struct
    {
        private readonly CellCache<T?> known = new();

        protected List<T?> Cells { get; } = [];

        public override void Add(ReadOnlySpan<char> text)
        {
            if (!known.TryGet(text, out var value))
            {
                var spelling = text.ToString();
                value = known.Add(spelling, parse(spelling));
            }

            Cells.Add(value);
        }

        public override async Task FlushAsync(ParquetRowGroupWriter group)
        {
            await group.WriteAsync<T>(Field, Cells.ToArray());
            Cells.Clear();
        }
    }

    private sealed class Doubles(DataField field)
        : Values<double>(field, text =>
            double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null
        )
    {
        public override void Add(double number) => Cells.Add(double.IsNaN(number) ? null : number);
    }
}
