using System.Text;
using AggregationService.Tables.Cells;
using nietras.SeparatedValues;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Csv;

/// <summary>The rows below a CSV file's header.</summary>
internal sealed class CsvRows(CsvText text, TableHeader header, CsvLine headerLine, char separator) : GridRows(header)
{
    private readonly TableHeader header = header;
    private TextReader? characters;
    private SepReader? reader;
    private int nextRow = headerLine.LastRow + 1;

    protected override bool NeedsEveryCell => true;

    public override ReadOnlySpan<char> this[int column] => column < Cells ? reader!.Current[column].Span : [];

    public override void Dispose()
    {
        reader?.Dispose();
        characters?.Dispose();
        base.Dispose();
    }

    protected override bool Advance()
    {
        try
        {
            characters ??= text.OpenAt(headerLine.End);
            reader ??= CsvLine.OptionsFor(separator).From(characters);
            if (!reader.MoveNext())
            {
                return false;
            }

            // Without a header, Sep misplaces the start of its first row, but not the end.
            var row = reader.Current;
            Row = nextRow;
            nextRow = headerLine.LastRow + row.LineNumberToExcl;
            Cells = row.ColCount;
            CheckQuotes(row.Span);
            return true;
        }
        catch (DecoderFallbackException)
        {
            throw text.Undecodable();
        }
        catch (NotSupportedException)
        {
            throw TooLarge(
                $"Row {nextRow} is longer than 16 million characters, which is the limit; "
                    + "it may open a quote that is never closed."
            );
        }
    }

    /// <summary>
    /// A stray quote takes in the rows below it, which must not pass for one long cell. This needs the row before any
    /// cell is unescaped.
    /// </summary>
    private void CheckQuotes(ReadOnlySpan<char> row)
    {
        if (!row.Contains('"') || (row.Count('"') % 2 == 0 && !row.ContainsAny('\r', '\n')))
        {
            return;
        }

        var column = 0;
        var start = 0;
        var isQuoted = false;
        for (var at = 0; at < row.Length; at++)
        {
            if (isQuoted && row[at] is '\r' or '\n' && row[start..at].TrimStart(' ')[0] != '"')
            {
                break;
            }

            isQuoted ^= row[at] == '"';
            if (!isQuoted && row[at] == separator)
            {
                column++;
                start = at + 1;
            }
        }

        if (isQuoted)
        {
            throw Unreadable(
                $"Row {Row}, {header.Describe(column)}: a quote opens here and is not closed. "
                    + "Put the whole cell in quotes, and write each quote within it twice."
            );
        }
    }
}
