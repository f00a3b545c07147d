using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>An algorithm's name and parameters: <c>new AlgorithmOptions("hedge") { ["eta"] = 0.1 }</c>.</summary>
[JsonConverter(typeof(Converter))]
public sealed class AlgorithmOptions
{
    private const string NameMember = "name";
    private const int MostMembers = 64;

    /// <summary>Chooses an algorithm by name; with none, the default one.</summary>
    public AlgorithmOptions(string? name = null) => Name = name;

    /// <summary>The algorithm's name.</summary>
    public string? Name { get; }

    internal JsonObject Parameters { get; init; } = [];

    /// <summary>A parameter, or null where it is left out.</summary>
    public JsonNode? this[string parameter]
    {
        get => Parameters[parameter]?.DeepClone();
        init => Parameters[parameter] = value?.DeepClone();
    }

    /// <summary>In JSON the parameters stand beside the name.</summary>
    internal sealed class Converter : JsonConverter<AlgorithmOptions>
    {
        public override AlgorithmOptions Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        )
        {
            if (reader.TokenType != JsonTokenType.StartObject)
            {
                throw new JsonException("It must be an object such as {\"name\": \"ml-poly\"}.");
            }

            var members = ReadMembers(ref reader);
            var name = members[NameMember];
            members.Remove(NameMember);
            return name is null || name.GetValueKind() == JsonValueKind.String
                ? new AlgorithmOptions((string?)name) { Parameters = members }
                : throw new JsonException("Its name must be a string.");
        }

        public override void Write(Utf8JsonWriter writer, AlgorithmOptions value, JsonSerializerOptions options)
        {
            writer.WriteStartObject();
            if (value.Name is not null)
            {
                writer.WriteString(NameMember, value.Name);
            }

            foreach (var (name, parameter) in value.Parameters)
            {
                if (parameter is not null)
                {
                    writer.WritePropertyName(name);
                    parameter.WriteTo(writer);
                }
            }

            writer.WriteEndObject();
        }

        // A parsed node decodes its text when it is first used, so a repeated member or broken Unicode would fail far
        // from here.
        private static JsonObject ReadMembers(ref Utf8JsonReader reader)
        {
            var members = new JsonObject();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                var name = reader.GetString() ?? "";
                reader.Read();
                JsonNode? value = reader.TokenType switch
                {
                    JsonTokenType.StartObject => ReadMembers(ref reader),
                    JsonTokenType.StartArray => throw new JsonException(
                        $"{RefusalException.Quote(name)} is an array, which no parameter takes."
                    ),
                    JsonTokenType.String => reader.GetString(),
                    JsonTokenType.Number => reader.TryGetDouble(out var number) && double.IsFinite(number)
                        ? number
                        : double.MaxValue,
                    JsonTokenType.Null => null,
                    _ => reader.GetBoolean(),
                };
                if (members.Count == MostMembers || !members.TryAdd(name, value))
                {
                    throw new JsonException(
                        $"{RefusalException.Quote(name)} is given twice, or is one parameter too many."
                    );
                }
            }

            return members;
        }
    }
}
