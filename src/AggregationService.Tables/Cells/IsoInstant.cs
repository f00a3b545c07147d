using System.Globalization;

namespace AggregationService.Tables.Cells;

/// <summary>ISO 8601 times. One without an offset is UTC, so that it means the same on every replica.</summary>
internal static class IsoInstant
{
    public const string Expectation = "an ISO 8601 date or time, such as 2026-03-02T06:00:00Z";

    public static DateTimeOffset? Parse(string? text) =>
        text is { Length: >= 10 }
        && text[4] == '-'
        && text[7] == '-'
        && DateTimeOffset.TryParse(
            text,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
            out var time
        )
            ? time
            : null;
}
