using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Json;

/// <summary>A number for each name, written as an object without building a dictionary.</summary>
/// <param name="Experts">The roster.</param>
/// <param name="Present">The index in it of each number; null for all in order.</param>
/// <param name="Values">The numbers.</param>
[JsonConverter(typeof(Converter))]
internal sealed record NamedNumbers(string[] Experts, int[]? Present, double[] Values)
{
    /// <summary>The weights of a round's experts, and of its features.</summary>
    public static NamedNumbers Weights(Round round, string[] experts, string[] features) =>
        round.Issued.Coefficients.Length == 0
            ? new(experts, round.Inputs.Present, round.Issued.Weights)
            : new(
                [.. round.Inputs.Present.Select(expert => experts[expert]), .. features],
                null,
                [.. round.Issued.Weights, .. round.Issued.Coefficients]
            );

    internal sealed class Converter : JsonConverter<NamedNumbers>
    {
        public override NamedNumbers Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => throw new NotSupportedException("Requests carry NamedValues.");

        public override void Write(Utf8JsonWriter writer, NamedNumbers value, JsonSerializerOptions options)
        {
            writer.WriteStartObject();
            for (var k = 0; k < value.Values.Length; k++)
            {
                writer.WriteNumber(value.Experts[value.Present?[k] ?? k], value.Values[k]);
            }

            writer.WriteEndObject();
        }
    }
}
