namespace AggregationService.Tables.Times;

/// <summary>A time that stands alone, as in a JSON request, where only ISO 8601 leaves no doubt.</summary>
internal static class IsoInstant
{
    public const string Expectation = "an ISO 8601 date or time, such as 2026-03-02T06:00:00Z";

    public static DateTimeOffset? Parse(string? text) =>
        text is [_, _, _, _, '-', _, _, '-', _, _, ..] && TimeText.Parse(text.TrimEnd(), DateOrder.Ymd) is { } time
            ? TimeText.InstantOf(time)
            : null;
}
