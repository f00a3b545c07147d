using System.Text.Json;
using System.Text.Json.Serialization;

namespace AggregationService.Storage.Formats;

/// <summary>Rosters and labels as JSON.</summary>
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(IReadOnlyDictionary<string, string>))]
internal sealed partial class NameFormat : JsonSerializerContext
{
    public static string Print(string[] names) => JsonSerializer.Serialize(names, Default.StringArray);

    public static string Print(IReadOnlyDictionary<string, string> labels) =>
        JsonSerializer.Serialize(labels, Default.IReadOnlyDictionaryStringString);

    public static string[] ReadNames(string json) => JsonSerializer.Deserialize(json, Default.StringArray) ?? [];

    public static IReadOnlyDictionary<string, string> ReadLabels(string json) =>
        JsonSerializer.Deserialize(json, Default.IReadOnlyDictionaryStringString) ?? new Dictionary<string, string>();
}
