using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Writing;

/// <summary>Writes CSV in UTF-8 that a spreadsheet neither runs nor splits wrongly.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Disposing would flush, and leave a failure no room to answer.")]
internal sealed class CsvWriter(Stream stream) : TableWriter
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    private readonly StreamWriter output = new(stream, new UTF8Encoding(false), 32 * 1024, leaveOpen: true);
    private IReadOnlyList<TableColumn> columns = [];
    private int column;

    public override void Start(IReadOnlyList<TableColumn> columns)
    {
        foreach (var header in columns)
        {
            Write(SpreadsheetText.Protect(header.Name));
        }

        EndRow();
        this.columns = columns;
    }

    public override void Text(ReadOnlySpan<char> text)
    {
        var needsProtection =
            SpreadsheetText.NeedsProtection(text)
            && (columns[column].IsAlwaysText || !SpreadsheetText.IsPlainNumber(text));
        Write(needsProtection ? $"'{text}" : text);
    }

    public override void Number(double number)
    {
        StartCell();
        Span<char> digits = stackalloc char[32];
        if (!double.IsNaN(number) && number.TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture))
        {
            output.Write(digits[..length]);
        }
    }

    public override void EndRow()
    {
        output.Write("\r\n");
        column = 0;
    }

    public override void Finish() => output.Flush();

    // Quotes go round every separator that a spreadsheet might split on, and round spaces that a reader would trim.
    private void Write(ReadOnlySpan<char> cell)
    {
        StartCell();
        if (cell.ContainsAny(NeedQuotes) || cell.Trim().Length < cell.Length)
        {
            output.Write($"\"{cell.ToString().Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
        }
        else
        {
            output.Write(cell);
        }
    }

    private void StartCell()
    {
        if (column > 0)
        {
            output.Write(',');
        }

        column++;
    }
}
