using nietras.SeparatedValues;

namespace AggregationService.Tables.Formats.Csv;

/// <summary>One of the first lines of a file, among which its header is sought.</summary>
/// <param name="Text">The line without its end.</param>
/// <param name="Row">The line of the file on which it starts, from 1.</param>
/// <param name="LastRow">The one on which it ends, since a quoted cell may hold line breaks.</param>
/// <param name="End">The characters of the file up to the next line.</param>
internal sealed record CsvLine(string Text, int Row, int LastRow, int End)
{
    private const int MostLinesInHeader = 200;
    private const int UsualStart = 8 * 1024;
    private const int LongestStart = 16_000_000;

    public static SepReaderOptions OptionsFor(char separator) =>
        new(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.Outer,
        };

    /// <summary>The first lines that are not blank.</summary>
    public static List<CsvLine> First(CsvText text, int count)
    {
        for (var length = UsualStart; ; length = Math.Min(16 * length, LongestStart))
        {
            var start = text.Start(length);
            var isWhole = start.Length < length;
            var lines = LinesOf(start, isWhole)
                .Where(line => !string.IsNullOrWhiteSpace(line.Text))
                .Take(count)
                .ToList();
            if (isWhole || lines.Count == count || length == LongestStart)
            {
                return lines.Count > 0 || isWhole
                    ? lines
                    : throw RefusalException.TooLarge(
                        $"The header must end within the first {LongestStart} characters."
                    );
            }
        }
    }

    public string[] Split(char separator, FormatSettings settings)
    {
        if (!Text.Contains('"'))
        {
            settings.CheckWidth(Text.AsSpan().Count(separator) + 1);
            return Array.ConvertAll(Text.Split(separator), cell => Clean(cell));
        }

        using var reader = OptionsFor(separator).FromText(Text);
        var count = reader.MoveNext() ? reader.Current.ColCount : 0;
        settings.CheckWidth(count);
        var cells = new string[count];
        for (var column = 0; column < cells.Length; column++)
        {
            cells[column] = Clean(reader.Current[column].Span);
        }

        return cells;
    }

    private static string Clean(ReadOnlySpan<char> cell) =>
        cell.Trim().Trim("\uFEFF\u200B").ToString().ReplaceLineEndings(" ");

    private static IEnumerable<CsvLine> LinesOf(string start, bool isWhole)
    {
        var row = 1;
        for (var from = 0; from < start.Length; )
        {
            var (end, count) = Extent(start, from);
            if (end < start.Length || isWhole)
            {
                yield return new CsvLine(start[from..end].TrimEnd('\r', '\n'), row, row + count - 1, end);
            }

            from = end;
            row += count;
        }
    }

    /// <summary>
    /// A line break within a quoted cell ends no line. A stray quote, as in a title, spoils only its own.
    /// </summary>
    private static (int End, int Lines) Extent(string text, int from)
    {
        var firstEnd = EndOfLine(text, from);
        var first = text.AsSpan(from, firstEnd - from);
        var quotes = first.Count('"');
        if (quotes % 2 == 0 || !OpensCell(first))
        {
            return (firstEnd, 1);
        }

        var end = firstEnd;
        for (var lines = 2; lines <= MostLinesInHeader && end < text.Length; lines++)
        {
            var next = EndOfLine(text, end);
            quotes += text.AsSpan(end, next - end).Count('"');
            end = next;
            if (quotes % 2 == 0)
            {
                return (end, lines);
            }
        }

        return (firstEnd, 1);
    }

    private static bool OpensCell(ReadOnlySpan<char> line) =>
        line[..line.LastIndexOf('"')].TrimEnd(' ') is [] or [.., ',' or ';' or '\t' or '|'];

    private static int EndOfLine(string text, int from) =>
        text.AsSpan(from).IndexOfAny('\r', '\n') is >= 0 and var found
            ? from + found + (text.AsSpan(from + found).StartsWith("\r\n") ? 2 : 1)
            : text.Length;
}
