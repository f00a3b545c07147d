namespace AggregationService.Tables.Text;

/// <summary>Users' text within a message.</summary>
internal static class Prose
{
    private const int MostListed = 20;

    public static string Quote(ReadOnlySpan<char> text) =>
        RefusalException.Quote(text[..Math.Min(text.Length, 100)].ToString());

    /// <summary>The first few, each in quotes.</summary>
    public static string List(IEnumerable<string> texts)
    {
        var first = texts.Take(MostListed + 1).ToList();
        var listed = string.Join(", ", first.Take(MostListed).Select(text => Quote(text)));
        return first.Count > MostListed ? $"{listed}, …" : listed;
    }

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
