using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace AggregationService.Api.Json;

/// <summary>ISO 8601 times. One without an offset is UTC, so that it means the same on every replica.</summary>
internal sealed class InstantConverter : JsonConverter<DateTimeOffset>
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

    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        Parse(reader.TokenType == JsonTokenType.String ? reader.GetString() : null)
        ?? throw new JsonException($"It must be {Expectation}.");

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.UtcDateTime);
}
