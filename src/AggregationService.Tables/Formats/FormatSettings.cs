using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats;

/// <summary>What a format needs to open a table.</summary>
/// <param name="Options">What the sender says of it.</param>
/// <param name="CountMeaningful">How many of a row's cells would mean something as the names of columns.</param>
/// <param name="MostColumns">The limit on its width.</param>
/// <param name="Budget">The limit on the size of all files, unpacked.</param>
internal sealed record FormatSettings(
    TableOptions Options,
    Func<string[], int> CountMeaningful,
    long MostColumns,
    SizeBudget Budget
)
{
    /// <summary>The most lines of a title above a header.</summary>
    public const int MostLinesAbove = 40;

    public void CheckWidth(int columns) =>
        Limits.CheckCount(columns, MostColumns, "columns in this file, for its experts and their numbers");

    /// <summary>How well a row would do as the header: by its meaning, then its width. Null if not at all.</summary>
    public (int Meaning, int Width)? RateAsHeader(string[] cells)
    {
        var width = cells.Count(cell => cell.Length > 0);
        if (width < 2)
        {
            return null;
        }

        var meaning = CountMeaningful(cells);
        return meaning > 0 || !cells.Any(WrittenNumber.IsOne) ? (meaning, width) : null;
    }

    /// <summary>What stands above the header is left out, so it must not be data.</summary>
    public static void CheckTitle(string[] cells, int row, int headerWidth, int headerRow)
    {
        var numbers = cells.Count(WrittenNumber.IsOne);
        if (cells.Length == headerWidth && numbers > 1 && numbers >= cells.Length / 2)
        {
            throw Unreadable(
                $"Row {row} looks like data, but stands above the header in row {headerRow}; "
                    + "move the header up, or remove the row."
            );
        }
    }
}

/// <summary>Counts the bytes of a request's files as they would be unpacked.</summary>
/// <param name="reserve">Told of the bytes that a format is about to hold in memory.</param>
internal sealed class SizeBudget(long mostBytes, Action<long>? reserve, CancellationToken cancellation)
{
    /// <summary>What a cell of a binary format counts for at least, however well it is packed.</summary>
    public const int BytesInCell = 8;

    private double spent;

    public void Reserve(long bytes) => reserve?.Invoke(bytes);

    public void Spend(double bytes)
    {
        cancellation.ThrowIfCancellationRequested();
        spent += Math.Max(bytes, 0);
        if (spent > mostBytes)
        {
            throw TooLarge($"There are more than {mostBytes} bytes in this request once unpacked, which is the limit.");
        }
    }
}
