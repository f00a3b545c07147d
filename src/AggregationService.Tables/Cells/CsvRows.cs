using nietras.SeparatedValues;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>Only rows whose cell in this column is one of these values are read.</summary>
internal sealed record RowFilter(int Column, string[] Values);

/// <summary>A cursor over the rows of data. Cells are spans, valid until it moves. Its refusals name the row and the column.</summary>
internal sealed class CsvRows(
    CsvText text,
    CsvHeader header,
    RowFilter[] filters,
    CsvNumbers numbers,
    CancellationToken cancellation
) : IDisposable
{
    private readonly int width = Array.FindLastIndex(header.Names, name => name.Length > 0) + 1;
    private readonly int[] unnamed =
    [
        .. Enumerable.Range(1, header.Names.Length - 1).Where(column => header.Names[column].Length == 0),
    ];
    private SepReader? reader;
    private int nextRow = header.End.Lines + 1;

    /// <summary>The line on which the current row starts, from 1.</summary>
    public int Row { get; private set; }

    public ReadOnlySpan<char> this[int column] => Untrimmed(column).Trim();

    private int Cells => reader?.Current.ColCount ?? 0;

    public ReadOnlySpan<char> Untrimmed(int column) => reader is null ? [] : reader.Current[column].Span;

    public ReadOnlySpan<char> Text(int column) => SpreadsheetText.Restore(this[column]);

    /// <summary>Passes over empty rows, comments, the header repeated, and the rows that the filters leave out.</summary>
    public bool MoveNext()
    {
        while (Advance())
        {
            cancellation.ThrowIfCancellationRequested();
            if (HoldsData())
            {
                CheckWidth();
                if (IsWanted())
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>NaN if the cell says that there is none.</summary>
    public double Number(int column, string advice = "") =>
        TryNumber(column)
        ?? throw Unreadable(column, $"{Shown(column)} is not a finite number, nor empty or NA.{advice}");

    public double? TryNumber(int column) => numbers.Read(this[column], this, column);

    /// <summary>Reads these columns for as long as they hold plain numbers, which is nearly all of a large file. Returns how many it read.</summary>
    public int ReadPlain(ReadOnlySpan<int> columns, Span<double> values)
    {
        var count = 0;
        if (reader is not null)
        {
            for (
                var row = reader.Current;
                count < columns.Length && numbers.TryReadPlain(row[columns[count]].Span, out values[count]);

            )
            {
                count++;
            }
        }

        return count;
    }

    public string Shown(int column) => Quote(this[column][..Math.Min(this[column].Length, 100)].ToString());

    public string Place(int column) => $"Row {Row}, {header.Describe(column)}";

    public RefusalException Unreadable(int column, string why) =>
        RefusalException.Unreadable($"{Place(column)}: {why}");

    public RefusalException Invalid(int column, string why) => RefusalException.Invalid($"{Place(column)}: {why}");

    public void Dispose() => reader?.Dispose();

    private bool Advance()
    {
        try
        {
            reader ??= CsvHeader.OptionsFor(header.Separator).From(text.OpenAt(header.End.Characters));
            if (!reader.MoveNext())
            {
                return false;
            }

            // Without a header, Sep misplaces the start of its first row, but not the end.
            (Row, nextRow) = (nextRow, header.End.Lines + reader.Current.LineNumberToExcl);
            CheckQuotes(reader.Current.Span);
            return true;
        }
        catch (NotSupportedException)
        {
            throw TooLarge(
                $"Row {nextRow} is longer than 16 million characters, which is the limit; it may open a quote that is never closed."
            );
        }
    }

    /// <summary>A stray quote takes in the rows below it, which must not pass for one long cell. It needs the row before any cell is unescaped.</summary>
    private void CheckQuotes(ReadOnlySpan<char> row)
    {
        if (!row.Contains('"') || (row.Count('"') % 2 == 0 && !row.ContainsAny('\r', '\n')))
        {
            return;
        }

        var (column, start, isQuoted) = (0, 0, false);
        for (
            var at = 0;
            at < row.Length && !(isQuoted && row[at] is '\r' or '\n' && row[start..at].TrimStart(' ')[0] != '"');
            at++
        )
        {
            isQuoted ^= row[at] == '"';
            (column, start) = !isQuoted && row[at] == header.Separator ? (column + 1, at + 1) : (column, start);
        }

        if (isQuoted)
        {
            throw Unreadable(
                column,
                "a quote opens here and is not closed. Put the whole cell in quotes, and write each quote within it twice."
            );
        }
    }

    private bool HoldsData()
    {
        var first = this[0];
        if (first is ['#', ..] or ['`', '`', '`', ..] or ['\u001A'] && Cells == 1)
        {
            return false;
        }

        var (isEmpty, isHeader) = (true, Cells >= width);
        for (var column = 0; column < Cells && (isEmpty || isHeader); column++)
        {
            isEmpty &= this[column].IsEmpty;
            isHeader &= column >= width || this[column].TrimStart('\uFEFF').SequenceEqual(header.Names[column]);
        }

        return !isEmpty && !isHeader;
    }

    private void CheckWidth()
    {
        if (Cells < width)
        {
            throw Unreadable(Cells, $"the row ends before this column, with {Cells} of the header's {width} cells.");
        }

        foreach (var column in unnamed)
        {
            CheckEmpty(column);
        }

        for (var column = header.Names.Length; column < Cells; column++)
        {
            CheckEmpty(column);
        }
    }

    private void CheckEmpty(int column)
    {
        if (column < Cells && !this[column].IsEmpty)
        {
            throw Unreadable(
                column,
                $"{Shown(column)} is in a column that the header does not name. A cell that holds the separator, such as a decimal comma, needs quotes."
            );
        }
    }

    private bool IsWanted()
    {
        foreach (var filter in filters)
        {
            var isMatch = false;
            foreach (var value in filter.Values)
            {
                isMatch |= LooseText.Matches(Text(filter.Column), value);
            }

            if (!isMatch)
            {
                return false;
            }
        }

        return true;
    }
}
