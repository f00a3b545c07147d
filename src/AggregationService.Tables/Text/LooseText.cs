namespace AggregationService.Tables.Text;

/// <summary>Compares cells as names are compared, whichever way their accents are stored.</summary>
internal static class LooseText
{
    // Normalisation throws on this one character, which a name may not hold anyway.
    public static string Composed(string text) => text.Contains('\uFFFE') ? text : text.Normalize();

    public static bool Matches(ReadOnlySpan<char> cell, string text) =>
        cell.Equals(text, StringComparison.OrdinalIgnoreCase)
        || (!System.Text.Ascii.IsValid(cell) && Names.Comparer.Equals(Composed(cell.ToString()), Composed(text)));
}
