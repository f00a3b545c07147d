using System.Collections.Frozen;

namespace AggregationService.Tables.Text;

/// <summary>The words that programs write in place of a number.</summary>
internal static class CellWords
{
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Absences = Set(
        "NA",
        "NaN",
        "NaT",
        "N/A",
        "#N/A",
        "#NV",
        "<NA>",
        "null",
        "None"
    );

    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Infinities = Set(
        "inf",
        "infinity",
        "∞"
    );

    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Yes = Set("1", "1.0", "true", "yes");
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> No = Set("0", "0.0", "false", "no");

    public static bool IsAbsent(ReadOnlySpan<char> cell) => cell.IsEmpty || Absences.Contains(cell);

    public static bool? Truth(ReadOnlySpan<char> cell)
    {
        if (Yes.Contains(cell))
        {
            return true;
        }

        return No.Contains(cell) ? false : null;
    }

    /// <summary>
    /// An infinity, for a cell that tells of a calculation that failed: <c>inf</c>, <c>1e999</c>, or a spreadsheet's
    /// error in any language, such as <c>#DIV/0!</c>. Otherwise null.
    /// </summary>
    public static double? Failure(ReadOnlySpan<char> cell)
    {
        var isError =
            cell is ['#', _, .., '!' or '?'] or "#ERROR" or "#GETTING_DATA"
            || cell.StartsWith("Err:", StringComparison.Ordinal);
        var overflows =
            double.TryParse(cell, System.Globalization.CultureInfo.InvariantCulture, out var number)
            && double.IsInfinity(number);
        if (!isError && !overflows && !Infinities.Contains(cell.TrimStart("+-")))
        {
            return null;
        }

        return cell[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
    }

    private static FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Set(params string[] words) =>
        words.ToFrozenSet(StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();
}
