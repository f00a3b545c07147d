using System.Text.RegularExpressions;
using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Csv;

/// <summary>A CSV file, with the row that names its columns and the separator that this shows.</summary>
internal sealed partial class CsvTable : Table
{
    private static readonly (string Name, char Character)[] Separators =
    [
        ("comma", ','),
        ("semicolon", ';'),
        ("tab", '\t'),
        ("pipe", '|'),
    ];

    private readonly CsvText text;
    private readonly CsvLine headerLine;
    private readonly char separator;

    public CsvTable(TableFile file, FormatSettings settings)
    {
        var given = Named(settings.Options.Separator);
        text = new CsvText(file, settings.Options.Encoding);
        var lines = CsvLine.First(text, FormatSettings.MostLinesAbove + 1);
        if (lines.Count > 0 && SeparatorLine().Match(lines[0].Text) is { Success: true } declared)
        {
            given ??= declared.Groups[1].Value[0];
            lines.RemoveAt(0);
        }

        (var place, separator, var names) = FindHeader(lines, given, settings);
        headerLine = lines[place];
        foreach (var above in lines.Take(place))
        {
            FormatSettings.CheckTitle(above.Split(separator, settings), above.Row, names.Length, headerLine.Row);
        }

        var lacksIndex =
            lines.ElementAtOrDefault(place + 1) is { } below && HasRowNumber(below, names.Length, settings);
        Header = new(lacksIndex ? ["", .. names] : names, headerLine.Row);
        Form = new("csv", text.Encoding.WebName, Array.Find(Separators, known => known.Character == separator).Name);
        if (text.IsGuessed)
        {
            Notes.Add("The file is not Unicode, and was read as Windows-1252; encoding= names another code page.");
        }

        if (place > 0)
        {
            Notes.Add($"The text above the header in row {Header.Row} was left out.");
        }
    }

    public override TableHeader Header { get; }

    public override TableForm Form { get; }

    public override long MostRows => text.MostLines;

    public override RowSource Open() => new CsvRows(text, Header, headerLine, separator);

    private static char? Named(string? given)
    {
        if (given is null)
        {
            return null;
        }

        var found = Array.Find(Separators, known => given == known.Name || given == known.Character.ToString());
        return found.Name is null
            ? throw Invalid("separator must be one of comma, semicolon, tab, pipe.")
            : found.Character;
    }

    /// <summary>The best of the first lines under each separator.</summary>
    private static (int Place, char Separator, string[] Names) FindHeader(
        List<CsvLine> lines,
        char? given,
        FormatSettings settings
    )
    {
        if (lines.Count == 0)
        {
            throw Unreadable("The file is empty; it needs a header such as date,gam,ar,outcome and rows below it.");
        }

        var separators = given is { } only ? [only] : Array.ConvertAll(Separators, known => known.Character);
        var best = (
            from place in Enumerable.Range(0, Math.Min(lines.Count, FormatSettings.MostLinesAbove))
            from candidate in separators
            where lines[place].Text.Contains(candidate)
            let cells = lines[place].Split(candidate, settings)
            let rating = settings.RateAsHeader(cells)
            where rating is not null
            orderby rating descending
            select (Place: place, Separator: candidate, Names: cells)
        ).FirstOrDefault();
        if (lines.Count == 1 && (best.Names ?? lines[0].Text.Split(',')).Count(Text.WrittenNumber.IsOne) > 1)
        {
            CheckLineEnds(lines[0], best.Names);
        }

        return best.Names is not null
            ? best
            : throw Unreadable(
                $"Row {lines[0].Row}: no header was found here or below. A file needs a row of names such as "
                    + "date,gam,ar,outcome, separated by commas, semicolons or tabs; JSON starts with { or [."
            );
    }

    /// <summary>Names and numbers on one line that does not end are a whole file that has lost its line ends.</summary>
    private static void CheckLineEnds(CsvLine line, string[]? names)
    {
        if (line.End == line.Text.Length && (names is not null || line.Text.Any(char.IsLetter)))
        {
            throw Unreadable(
                "The file is one line, with no line ends. curl -d strips them; send it with curl --data-binary @file."
            );
        }
    }

    // R's write.table gives the column of row numbers no cell in the header.
    private bool HasRowNumber(CsvLine line, int width, FormatSettings settings) =>
        line.Text.StartsWith($"\"1\"{separator}", StringComparison.Ordinal)
        && line.Split(separator, settings) is [.., not ""] cells
        && cells.Length == width + 1;

    [GeneratedRegex("^\"?sep=([,;\t|])\"?[,;\t| ]*$", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();
}
