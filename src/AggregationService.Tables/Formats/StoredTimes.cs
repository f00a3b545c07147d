using System.Globalization;
using AggregationService.Tables.Cells;

namespace AggregationService.Tables.Formats;

/// <summary>
/// Spells the times that a format stores as such. They come out as pandas writes them to CSV, so that one frame gives
/// the same keys in every format.
/// </summary>
internal static class StoredTimes
{
    /// <summary>The format for a column, whose times are dates if all are at midnight.</summary>
    public static string FormatOf(CellType type, bool areAllMidnight) =>
        type switch
        {
            CellType.Instant => "yyyy-MM-dd HH:mm:ss.FFFFFFFzzz",
            _ when areAllMidnight => "yyyy-MM-dd",
            _ => "yyyy-MM-dd HH:mm:ss.FFFFFFF",
        };

    public static string Spell(DateTime time, string format) => time.ToString(format, CultureInfo.InvariantCulture);
}
