namespace AggregationService.Tables.Cells;

/// <summary>A spreadsheet runs a cell that starts like a formula, so such text is written after an apostrophe, which reading takes off again.</summary>
internal static class SpreadsheetText
{
    public static string Protect(string text) => NeedsProtection(text) ? $"'{text}" : text;

    public static ReadOnlySpan<char> Restore(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && NeedsProtection(rest) ? rest : cell;

    // Text that only looks protected is protected too, or it would lose its own apostrophe.
    private static bool NeedsProtection(ReadOnlySpan<char> text) =>
        text.TrimStart("' ") is ['=' or '+' or '-' or '@', ..];
}
