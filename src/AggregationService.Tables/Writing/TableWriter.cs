using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;

namespace AggregationService.Tables.Writing;

/// <summary>The formats in which a table can be written.</summary>
internal enum TableFormat
{
    Csv,
    Parquet,
}

/// <summary>A column to write. Only a format with types uses its type.</summary>
internal sealed record TableColumn(string Name, CellType Type = CellType.Text)
{
    /// <summary>Whether a spreadsheet must keep a cell such as -2 as text too, at the price of an apostrophe.</summary>
    public bool IsAlwaysText { get; init; }
}

/// <summary>Writes a table a cell at a time: <see cref="Start"/>, the rows, and <see cref="Finish"/>.</summary>
internal abstract class TableWriter
{
    /// <summary>A writer that leaves the stream open, and never seeks in it.</summary>
    public static TableWriter Create(TableFormat format, Stream output) =>
        format == TableFormat.Csv ? new CsvWriter(output) : new ParquetTableWriter(output);

    public abstract void Start(IReadOnlyList<TableColumn> columns);

    /// <summary>A cell as text. In a column of another type, it is the value's spelling.</summary>
    public abstract void Text(ReadOnlySpan<char> text);

    /// <summary>NaN leaves the cell empty.</summary>
    public abstract void Number(double number);

    public void Time(Moment time) => Text(time.ToString());

    /// <summary>With no numbers, the cells are empty.</summary>
    public void Numbers(ReadOnlySpan<double> numbers, int cells)
    {
        for (var k = 0; k < cells; k++)
        {
            Number(numbers.IsEmpty ? double.NaN : numbers[k]);
        }
    }

    public abstract void EndRow();

    public abstract void Finish();
}
