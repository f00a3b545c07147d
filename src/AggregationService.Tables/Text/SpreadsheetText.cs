namespace AggregationService.Tables.Text;

/// <summary>
/// A spreadsheet runs a cell that starts like a formula, so such text is written after an apostrophe, which reading
/// takes off again.
/// </summary>
internal static class SpreadsheetText
{
    public static string Protect(string text) => NeedsProtection(text) ? $"'{text}" : text;

    public static ReadOnlySpan<char> Restore(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && NeedsProtection(rest) ? rest : cell;

    // Text that only looks protected is protected too, or it would lose its own apostrophe.
    public static bool NeedsProtection(ReadOnlySpan<char> text) =>
        text.TrimStart("' ") is ['=' or '+' or '-' or '@', ..];

    /// <summary>Whether a spreadsheet takes it for a number, which is safe whatever its sign.</summary>
    public static bool IsPlainNumber(ReadOnlySpan<char> text) =>
        double.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number);
}
