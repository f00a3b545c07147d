using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Tables.Times;

namespace AggregationService.Api.Json;

/// <summary>ISO 8601 times. One without an offset is UTC, so that it means the same on every replica.</summary>
internal sealed class InstantConverter : JsonConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        IsoInstant.Parse(reader.TokenType == JsonTokenType.String ? reader.GetString() : null)
        ?? throw new JsonException($"It must be {IsoInstant.Expectation}.");

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.UtcDateTime);
}
