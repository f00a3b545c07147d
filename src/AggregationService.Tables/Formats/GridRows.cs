using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Formats;

/// <summary>
/// The rows of a file that people edit, as CSV and workbooks are. It passes over empty rows, comments and the header
/// repeated, and finds the cells that stand in no column.
/// </summary>
internal abstract class GridRows(TableHeader header) : RowSource
{
    private readonly int width = Array.FindLastIndex(header.Names, name => name.Length > 0) + 1;
    private readonly int[] unnamed =
    [
        .. Enumerable.Range(1, header.Names.Length - 1).Where(column => header.Names[column].Length == 0),
    ];

    /// <summary>The cells in the current row.</summary>
    protected int Cells { get; set; }

    /// <summary>Whether a row must have a cell for every column, if only an empty one.</summary>
    protected abstract bool NeedsEveryCell { get; }

    public sealed override bool MoveNext()
    {
        while (Advance())
        {
            if (HoldsData())
            {
                Fault = FindFault();
                return true;
            }
        }

        return false;
    }

    protected abstract bool Advance();

    private bool HoldsData()
    {
        if (Cells == 1 && this[0].Trim() is ['#', ..] or ['`', '`', '`', ..] or ['\u001A'])
        {
            return false;
        }

        var isEmpty = true;
        var isHeader = Cells >= width;
        for (var column = 0; column < Cells && (isEmpty || isHeader); column++)
        {
            var cell = this[column].Trim();
            isEmpty &= cell.IsEmpty;
            isHeader &= column >= width || cell.TrimStart('\uFEFF').SequenceEqual(header.Names[column]);
        }

        return !isEmpty && !isHeader;
    }

    private RowFault? FindFault()
    {
        if (NeedsEveryCell && Cells < width)
        {
            return new(Cells, $"the row ends before this column, with {Cells} of the header's {width} cells.");
        }

        foreach (var column in unnamed)
        {
            if (!this[column].IsWhiteSpace())
            {
                return Stray(column);
            }
        }

        for (var column = header.Names.Length; column < Cells; column++)
        {
            if (!this[column].IsWhiteSpace())
            {
                return Stray(column);
            }
        }

        return null;
    }

    private RowFault Stray(int column) =>
        new(
            column,
            $"{Prose.Quote(this[column].Trim())} is in a column that the header does not name."
                + (NeedsEveryCell ? " A cell that holds the separator, such as a decimal comma, needs quotes." : "")
        );
}
