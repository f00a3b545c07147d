using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;

namespace AggregationService.Core.Panels;

/// <summary>The JSON in which a panel's setup and summary are stored.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(PanelSetup))]
[JsonSerializable(typeof(PanelSummary))]
internal sealed partial class PanelJson : JsonSerializerContext
{
    public static string Print(PanelSetup setup) => JsonSerializer.Serialize(setup, Default.PanelSetup);

    public static string Print(PanelSummary summary) => JsonSerializer.Serialize(summary, Default.PanelSummary);

    public static PanelSetup ReadSetup(string json) =>
        JsonSerializer.Deserialize(json, Default.PanelSetup) ?? throw new InvalidDataException("A panel has no setup.");

    public static PanelSummary ReadSummary(string json) =>
        JsonSerializer.Deserialize(json, Default.PanelSummary) ?? new();
}
