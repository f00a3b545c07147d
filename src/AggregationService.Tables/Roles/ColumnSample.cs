using System.Globalization;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using AggregationService.Tables.Times;

namespace AggregationService.Tables.Roles;

/// <summary>What a column's first cells show it to hold. Cells with no value have no say.</summary>
internal sealed class ColumnSample(Table table, int column)
{
    private readonly string[] cells = [.. table.SampleOf(column).Where(cell => !CellWords.IsAbsent(cell))];

    public IReadOnlyList<string> Cells => cells;

    /// <summary>Whether no cell is a number, a failed one or a mistyped one.</summary>
    public bool IsText => All(cell => !StartsLikeNumber(cell) && CellWords.Failure(cell) is null);

    public bool IsWhole => All(cell => WholeNumber(cell) is not null);

    public bool HasNumbers => cells.Any(WrittenNumber.IsOne);

    /// <summary>Whether a cell has a fraction, as a model's forecasts do and ids and counters do not.</summary>
    public bool HasFractions =>
        cells.Any(cell => WrittenNumber.Parse(cell, null) is { Value: var value } && !double.IsInteger(value));

    public bool IsFlags => All(cell => CellWords.Truth(cell) is not null);

    /// <summary>Whether most cells are dates or periods, and not numbers.</summary>
    public bool HasDates => Most(cell => !WrittenNumber.IsOne(cell) && TimeText.ParseAnyhow(cell) is not null);

    /// <summary>Whether most cells are times of any kind, whole numbers among them.</summary>
    public bool HasTimes => Most(cell => TimeText.ParseAnyhow(cell) is not null);

    /// <summary>Whether the cells count up by one from 0 or 1.</summary>
    public bool CountsRows =>
        WholeNumber(cells.FirstOrDefault()) is (0 or 1) and var first
        && cells.Index().All(cell => WholeNumber(cell.Item) == first + cell.Index);

    public bool All(Func<string, bool> fits) => cells.Length > 0 && cells.All(fits);

    private static long? WholeNumber(string? cell) =>
        long.TryParse(
            cell?.EndsWith(".0", StringComparison.Ordinal) == true ? cell[..^2] : cell,
            CultureInfo.InvariantCulture,
            out var whole
        )
            ? whole
            : null;

    private static bool StartsLikeNumber(string cell) =>
        WrittenNumber.IsOne(cell)
        || !cell.Any(char.IsLetter)
        || cell.TrimStart('-', '+', '.', '<', '>', '~') is [>= '0' and <= '9', ..];

    private bool Most(Func<string, bool> fits) => cells.Length > 0 && 2 * cells.Count(fits) >= cells.Length;
}
