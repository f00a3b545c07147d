using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Games;

namespace AggregationService.Api.Json;

/// <summary>A number, an array of numbers, or a label.</summary>
internal sealed class ObservationConverter : JsonConverter<Observation>
{
    public override Observation Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            return reader.TokenType == JsonTokenType.String
                ? Observation.Of(reader.GetString() ?? "")
                : Observation.Of(ReadNumber(ref reader));
        }

        var numbers = new List<double>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            numbers.Add(ReadNumber(ref reader));
        }

        return Observation.Of([.. numbers]);
    }

    public override void Write(Utf8JsonWriter writer, Observation value, JsonSerializerOptions options)
    {
        if (value.Label is not null)
        {
            writer.WriteStringValue(value.Label);
        }
        else if (value.IsArray)
        {
            writer.WriteStartArray();
            Array.ForEach(value.Numbers, writer.WriteNumberValue);
            writer.WriteEndArray();
        }
        else
        {
            writer.WriteNumberValue(value.Numbers[0]);
        }
    }

    private static double ReadNumber(ref Utf8JsonReader reader) =>
        JsonNumbers.Read(ref reader)
        ?? throw new JsonException("It must be a number, an array of numbers, or a label.");
}
