using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace AggregationService.Api.Json;

/// <summary>A round's key. A loop counter is a natural one, so a whole number stands for its digits.</summary>
internal sealed class KeyConverter : JsonConverter<string>
{
    public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType switch
        {
            JsonTokenType.String => reader.GetString(),
            JsonTokenType.Number when reader.TryGetInt64(out var number) => number.ToString(
                CultureInfo.InvariantCulture
            ),
            _ => throw new JsonException("It must be a string or a whole number."),
        };

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value);
}
