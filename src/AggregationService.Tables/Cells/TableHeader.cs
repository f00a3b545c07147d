using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>The names of a table's columns.</summary>
/// <param name="Names">The names, trimmed. Some may be empty.</param>
/// <param name="Row">The line on which they stand, from 1; 0 in a format that has no such line.</param>
internal sealed record TableHeader(string[] Names, int Row)
{
    public string Place => Row > 0 ? $"Row {Row}" : "The header";

    public string Describe(int column) =>
        Names.ElementAtOrDefault(column) is { Length: > 0 } name
            ? $"column {column + 1} ({Quote(name)})"
            : $"column {column + 1}";

    /// <summary>Refuses what the header says of a column.</summary>
    public RefusalException Refuse(int column, string why) => Invalid($"{Place}, {Describe(column)}: {why}");
}
