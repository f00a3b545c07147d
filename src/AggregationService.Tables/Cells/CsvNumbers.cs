using System.Globalization;
using csFastFloat;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>
/// Reads the numbers of one file, which has one decimal mark. The first number that can be read in only one way settles it.
/// Until then, one such as 1,234 is taken for a decimal, and remembered.
/// </summary>
internal sealed class CsvNumbers(char? givenMark)
{
    private const int LongestFast = 25;

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Absences = new HashSet<string>(
        ["NA", "NaN", "N/A", "#N/A", "<NA>", "null", "None"],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Dictionary<char, string> firstDoubtful = [];
    private string settledBy = "the parameter decimal";

    public char? Mark { get; private set; } = givenMark;

    /// <summary>Whether a mark that was taken for a decimal one has turned out to group thousands. The file must then be read again.</summary>
    public bool WasMisread => Mark is { } mark && firstDoubtful.ContainsKey(Other(mark));

    public static bool IsAbsent(ReadOnlySpan<char> cell) => cell.IsEmpty || Absences.Contains(cell);

    public static bool LooksLikeNumber(string cell) => WrittenNumber.Parse(cell, null) is not null;

    public static string NameOf(char mark) => mark == ',' ? "comma" : "point";

    /// <summary>For reading the file again, with the mark known from the start.</summary>
    public CsvNumbers Afresh() => new(Mark) { settledBy = settledBy };

    /// <summary>The quick way, for a number as a program writes it, when it leaves no doubt.</summary>
    public bool TryReadPlain(ReadOnlySpan<char> cell, out double number)
    {
        number = double.NaN;
        return cell.IsEmpty
            || (
                cell is { Length: <= LongestFast } and [.., >= '0' and <= '9']
                && (Mark is not null || !cell.Contains('.'))
                && FastDoubleParser.TryParseDouble(cell, out var used, out number, NumberStyles.Float, Mark ?? '.')
                && used == cell.Length
                && double.IsFinite(number)
            );
    }

    /// <summary>The number in a cell of the current row; NaN if it says that there is none; null if it cannot be read.</summary>
    public double? Read(ReadOnlySpan<char> cell, CsvRows rows, int column)
    {
        if (TryReadPlain(cell, out var plain))
        {
            return plain;
        }

        if (WrittenNumber.Parse(cell, Mark) is not { } number)
        {
            return IsAbsent(cell) ? double.NaN : null;
        }

        if (number.Shows is { } shown && shown != Mark)
        {
            (Mark, settledBy) = Mark is { } mark
                ? throw rows.Unreadable(
                    column,
                    $"{Quote(cell.ToString())} does not go with the decimal {NameOf(mark)} of {settledBy}; write all numbers alike."
                )
                : (shown, $"{Quote(cell.ToString())} in row {rows.Row}");
        }
        else if (number.Doubtful is { } doubtful && Mark is null && !firstDoubtful.ContainsKey(doubtful))
        {
            firstDoubtful[doubtful] = $"{rows.Place(column)}: {Quote(cell.ToString())}";
        }

        return number.Value;
    }

    /// <summary>The mark, once the whole file is read. If no number has settled it, only the one that goes with the separator is trusted.</summary>
    public char Settle(char separator, List<string> notes)
    {
        var usual = separator == ';' ? ',' : '.';
        if (Mark is null && firstDoubtful.TryGetValue(Other(usual), out var cell))
        {
            throw Unreadable(
                $"{cell} may have a decimal mark or a thousands separator, and no other number tells; add decimal=point or decimal=comma."
            );
        }

        if (Mark is null && usual == ',' && firstDoubtful.TryGetValue(usual, out cell))
        {
            notes.Add(
                $"{cell} was read with a decimal comma, as is usual between semicolons; decimal=point reads it as thousands."
            );
        }

        return Mark ?? usual;
    }

    private static char Other(char mark) => mark == '.' ? ',' : '.';
}
