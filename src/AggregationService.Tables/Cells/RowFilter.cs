using System.Globalization;
using AggregationService.Tables.Text;
using AggregationService.Tables.Times;

namespace AggregationService.Tables.Cells;

/// <summary>Lets through the rows whose cell in one column is one of some values, however it is spelled.</summary>
internal sealed class RowFilter(int column, string[] values)
{
    private const int MostRemembered = 8;

    private readonly CellCache<bool> verdicts = new();
    private readonly List<string> otherSpellings = [];
    private readonly List<string> refused = [];

    public int Column => column;

    public IReadOnlyList<string> Values => values;

    /// <summary>The first cells that passed as the same number or time as a value, though not the same text.</summary>
    public IReadOnlyList<string> OtherSpellings => otherSpellings;

    /// <summary>The first cells that did not pass.</summary>
    public IReadOnlyList<string> Refused => refused;

    /// <summary>Whether two cells are one text, one number or one time.</summary>
    public static bool AreAlike(string first, string second)
    {
        if (LooseText.Matches(first, second))
        {
            return true;
        }

        if (NumberOf(first) is { } number && NumberOf(second) is { } other)
        {
            return number == other || (number is > 0 and < 1 && (float)number == (float)other);
        }

        return !TimeText.NeedsOrder(first)
            && !TimeText.NeedsOrder(second)
            && TimeText.Parse(second, DateOrder.Ymd) is { IsNumber: false } time
            && TimeText.Parse(first, DateOrder.Ymd)?.Instant == time.Instant;
    }

    public bool Passes(ReadOnlySpan<char> cell) =>
        verdicts.TryGet(cell, out var passes) ? passes : Judge(cell.ToString());

    // A decimal keeps every digit of a long id.
    private static decimal? NumberOf(string text)
    {
        var plain = WrittenNumber.Parse(text, null) is { Shows: ',' } ? text.Replace(',', '.') : text;
        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        return decimal.TryParse(plain, Style, CultureInfo.InvariantCulture, out var number) ? number : null;
    }

    private bool Judge(string cell)
    {
        if (values.Any(value => LooseText.Matches(cell, value)))
        {
            return verdicts.Add(cell, true);
        }

        var passes = values.Any(value => AreAlike(cell, value));
        var examples = passes ? otherSpellings : refused;
        if (examples.Count < MostRemembered)
        {
            examples.Add(cell);
        }

        return verdicts.Add(cell, passes);
    }
}
