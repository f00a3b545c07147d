using System.Globalization;
using AggregationService.Tables.Text;
using csFastFloat;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>
/// Reads the numbers that a table holds as text, which have one decimal mark. The first number that can be read in
/// only one way settles it. Until then, one such as 1,234 is taken for a decimal, and remembered.
/// </summary>
internal sealed class CellNumbers(char? givenMark)
{
    private const int LongestFast = 25;

    private readonly Dictionary<char, string> firstDoubtful = [];
    private string settledBy = "the parameter decimal";

    public char? Mark { get; private set; } = givenMark;

    /// <summary>
    /// Whether a mark that was taken for a decimal one has turned out to group thousands. The table must then be read
    /// again.
    /// </summary>
    public bool WasMisread => Mark is { } mark && firstDoubtful.ContainsKey(Other(mark));

    public static char? MarkNamed(string? name) =>
        TableOptions.OneOf(name, "decimal", "point", "comma", ".", ",") switch
        {
            null => null,
            "point" or "." => '.',
            _ => ',',
        };

    public static string NameOf(char mark) => mark == ',' ? "comma" : "point";

    /// <summary>For reading the table again, with the mark known from the start.</summary>
    public CellNumbers Afresh() => new(Mark) { settledBy = settledBy };

    /// <summary>The quick way, for a number as a program writes it, when it tells nothing new of the mark.</summary>
    public bool TryReadPlain(ReadOnlySpan<char> cell, out double number)
    {
        number = double.NaN;
        return cell.IsEmpty
            || (
                cell is { Length: <= LongestFast } and [.., >= '0' and <= '9']
                && (Mark is not null || !cell.Contains('.') || IsDoubtfulAgain(cell))
                && FastDoubleParser.TryParseDouble(cell, out var used, out number, NumberStyles.Float, Mark ?? '.')
                && used == cell.Length
                && double.IsFinite(number)
            );
    }

    /// <summary>The number in a cell of the current row; NaN if it says that there is none; else null.</summary>
    public double? Read(ReadOnlySpan<char> cell, TableRows rows, int column)
    {
        if (CellWords.IsAbsent(cell))
        {
            return double.NaN;
        }

        if (WrittenNumber.Parse(cell, Mark) is not { } number)
        {
            return null;
        }

        if (number.Shows is { } shown && shown != Mark)
        {
            if (Mark is { } mark)
            {
                throw rows.Unreadable(
                    column,
                    $"{Prose.Quote(cell)} does not go with the decimal {NameOf(mark)} of {settledBy}; "
                        + "write all numbers alike."
                );
            }

            Mark = shown;
            settledBy = $"{Prose.Quote(cell)} in row {rows.Row}";
        }
        else if (number.Doubtful is { } doubtful && Mark is null && !firstDoubtful.ContainsKey(doubtful))
        {
            firstDoubtful[doubtful] = $"{rows.Place(column)}: {Prose.Quote(cell)}";
        }

        return number.Value;
    }

    /// <summary>
    /// The mark, once the whole table is read. If no number has settled it, only the one that goes with the separator
    /// is trusted.
    /// </summary>
    public char Settle(TableForm form, List<string> notes)
    {
        var usual = form.Separator == "semicolon" ? ',' : '.';
        if (Mark is null && firstDoubtful.TryGetValue(Other(usual), out var cell))
        {
            throw Unreadable(
                $"{cell} may have a decimal mark or a thousands separator, and no other number tells; "
                    + "add decimal=point or decimal=comma."
            );
        }

        if (Mark is null && usual == ',' && firstDoubtful.TryGetValue(usual, out cell))
        {
            notes.Add(
                $"{cell} was read with a decimal comma, as is usual between semicolons; "
                    + "decimal=point reads it as thousands."
            );
        }

        return Mark ?? usual;
    }

    private static char Other(char mark) => mark == '.' ? ',' : '.';

    // A table rounded to three decimals may never settle its mark, and should be read quickly all the same.
    private bool IsDoubtfulAgain(ReadOnlySpan<char> cell) =>
        cell.TrimStart('-')
            is { Length: <= 7 }
                and [>= '1' and <= '9', .., '.', >= '0' and <= '9', >= '0' and <= '9', _]
        && firstDoubtful.ContainsKey('.');
}
