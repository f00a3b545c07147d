using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Api.Json;

/// <summary>Writes a panel's time as ISO 8601, or as the whole number that it is.</summary>
internal sealed class MomentConverter : JsonConverter<Moment>
{
    public override Moment Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException("Times come in tables.");

    public override void Write(Utf8JsonWriter writer, Moment value, JsonSerializerOptions options)
    {
        if (value.IsNumber)
        {
            writer.WriteNumberValue(value.Value);
        }
        else
        {
            writer.WriteStringValue(value.ToString());
        }
    }
}
