using System.Text.Json;
using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>The JSON form of a configuration, as it is stored.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    // What was sent is printed to be compared, before it is checked.
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    AllowDuplicateProperties = false
)]
[JsonSerializable(typeof(AggregatorOptions))]
internal sealed partial class OptionsJson : JsonSerializerContext
{
    public static AggregatorOptions Parse(string json) =>
        JsonSerializer.Deserialize(json, Default.AggregatorOptions) ?? new();

    public static string Print(AggregatorOptions options) =>
        JsonSerializer.Serialize(options, Default.AggregatorOptions);
}
