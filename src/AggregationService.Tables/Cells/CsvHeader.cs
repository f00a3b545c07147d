using System.Text.RegularExpressions;
using nietras.SeparatedValues;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>The row that names the columns, and the separator that it shows.</summary>
/// <param name="Separator">What stands between cells.</param>
/// <param name="Names">The columns' names, trimmed.</param>
/// <param name="Row">Its line, from 1.</param>
/// <param name="End">The characters and the lines that come before the data.</param>
/// <param name="Sample">The first rows of data.</param>
/// <param name="HasTitle">Whether there is text above it.</param>
internal sealed partial record CsvHeader(
    char Separator,
    string[] Names,
    int Row,
    (int Characters, int Lines) End,
    string[][] Sample,
    bool HasTitle
)
{
    public static readonly (string Name, char Character)[] Separators =
    [
        ("comma", ','),
        ("semicolon", ';'),
        ("tab", '\t'),
        ("pipe", '|'),
    ];

    private const int MostLinesAbove = 40,
        SampleRows = 8,
        MostLinesInHeader = 200;
    private const int UsualStart = 64 * 1024,
        LongestStart = 16_000_000;

    public static SepReaderOptions OptionsFor(char separator) =>
        new(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.Outer,
        };

    /// <summary>Of the first lines under each separator, the one with the most names that mean something, and then the widest.</summary>
    public static CsvHeader Find(CsvText text, char? separator, Func<string[], int> countMeaningful, long mostColumns)
    {
        var lines = FirstLines(text);
        if (lines.Count > 0 && SeparatorLine().Match(lines[0].Text) is { Success: true } declared)
        {
            separator ??= declared.Groups[1].Value[0];
            lines.RemoveAt(0);
        }

        var separators = separator is { } only ? [only] : Array.ConvertAll(Separators, known => known.Character);
        var best = (
            from place in Enumerable.Range(0, Math.Min(lines.Count, MostLinesAbove))
            from candidate in separators
            let cells = Split(lines[place].Text, candidate, mostColumns)
            let width = cells.Count(cell => cell.Length > 0)
            where width > 1
            let meaning = countMeaningful(cells)
            where meaning > 0 || !cells.Any(CsvNumbers.LooksLikeNumber)
            orderby meaning descending, width descending
            select (Place: place, Separator: candidate, Cells: cells)
        ).FirstOrDefault();
        if (best.Cells is null)
        {
            throw Unreadable(
                lines.Count == 0
                    ? "The file is empty; it needs a header such as date,gam,ar,outcome and a row for each round."
                    : $"Row {lines[0].Row}: no header was found here or below. A file needs a row of names such as date,gam,ar,outcome, separated by commas, semicolons or tabs; JSON starts with {{."
            );
        }

        var header = lines[best.Place];
        foreach (var above in lines.Take(best.Place))
        {
            var cells = Split(above.Text, best.Separator, mostColumns);
            if (
                cells.Length == best.Cells.Length
                && cells.Count(CsvNumbers.LooksLikeNumber) is > 1 and var numbers
                && numbers >= cells.Length / 2
            )
            {
                throw Unreadable(
                    $"Row {above.Row} looks like data, but stands above the header in row {header.Row}; move the header up, or remove the row."
                );
            }
        }

        var below = lines.Skip(best.Place + 1).Take(SampleRows).ToList();
        var sample = below
            .Select(line => Split(line.Text, best.Separator, mostColumns))
            .Where(cells => cells.Any(cell => cell.Length > 0))
            .ToArray();

        // R's write.table gives the column of row numbers no cell in the header.
        var lacksIndex =
            sample.Length > 0
            && below[0].Text.StartsWith($"\"1\"{best.Separator}", StringComparison.Ordinal)
            && sample[0].Length == best.Cells.Length + 1
            && sample[0][^1].Length > 0;
        return new CsvHeader(
            best.Separator,
            lacksIndex ? ["", .. best.Cells] : best.Cells,
            header.Row,
            header.End,
            sample,
            best.Place > 0
        );
    }

    public string Describe(int column) =>
        Names.ElementAtOrDefault(column) is { Length: > 0 } name
            ? $"column {column + 1} ({Quote(name)})"
            : $"column {column + 1}";

    /// <summary>Refuses what the header says of a column.</summary>
    public RefusalException Refuse(int column, string why) => Invalid($"Row {Row}, {Describe(column)}: {why}");

    private static string[] Split(string line, char separator, long mostColumns)
    {
        using var reader = OptionsFor(separator).FromText(line);
        var count = reader.MoveNext() ? reader.Current.ColCount : 0;
        Limits.CheckCount(count, mostColumns, "columns in this file, for its experts and their numbers");
        var cells = new string[count];
        for (var column = 0; column < cells.Length; column++)
        {
            cells[column] = reader.Current[column].Span.Trim().Trim("\uFEFF\u200B").ToString().ReplaceLineEndings(" ");
        }

        return cells;
    }

    private static List<Line> FirstLines(CsvText text)
    {
        for (var length = UsualStart; ; length = Math.Min(16 * length, LongestStart))
        {
            var start = text.Start(length);
            var lines = LinesOf(start, isWhole: start.Length < length)
                .Where(line => !string.IsNullOrWhiteSpace(line.Text))
                .Take(MostLinesAbove + SampleRows)
                .ToList();
            if (start.Length < length || lines.Count == MostLinesAbove + SampleRows || length == LongestStart)
            {
                return lines.Count > 0 || start.Length < length
                    ? lines
                    : throw TooLarge($"The header must end within the first {LongestStart} characters.");
            }
        }
    }

    /// <summary>A line break within a quoted cell ends no line. A stray quote, as in a title, spoils only its own.</summary>
    private static IEnumerable<Line> LinesOf(string start, bool isWhole)
    {
        for (int from = 0, row = 1; from < start.Length; )
        {
            var (end, count) = (EndOfLine(start, from), 1);
            var (joined, quotes) = (end, start.AsSpan(from, end - from).Count('"'));
            for (
                var more = 2;
                quotes % 2 == 1
                    && joined < start.Length
                    && more <= MostLinesInHeader
                    && OpensCell(start.AsSpan(from, end - from));
                more++
            )
            {
                var next = EndOfLine(start, joined);
                quotes += start.AsSpan(joined, next - joined).Count('"');
                (joined, end, count) = quotes % 2 == 0 ? (next, next, more) : (next, end, count);
            }

            if (end < start.Length || isWhole)
            {
                yield return new Line(start[from..end].TrimEnd('\r', '\n'), row, (end, row + count - 1));
            }

            (from, row) = (end, row + count);
        }
    }

    private static bool OpensCell(ReadOnlySpan<char> line) =>
        line[..line.LastIndexOf('"')].TrimEnd(' ') is [] or [.., ',' or ';' or '\t' or '|'];

    private static int EndOfLine(string text, int from) =>
        text.AsSpan(from).IndexOfAny('\r', '\n') is >= 0 and var found
            ? from + found + (text.AsSpan(from + found).StartsWith("\r\n") ? 2 : 1)
            : text.Length;

    [GeneratedRegex("^\"?sep=([,;\t|])\"?[,;\t| ]*$", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();

    private sealed record Line(string Text, int Row, (int Characters, int Lines) End);
}
