using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>A session's changes as JSON. They are truth, so every version ever written must stay readable.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(Amendments))]
internal sealed partial class AmendmentFormat : JsonSerializerContext
{
    public static string? Print(Amendments amendments) =>
        amendments.Changes.Length == 0 ? null : JsonSerializer.Serialize(amendments, Default.Amendments);

    public static Amendments Read(string? json) =>
        (json is null ? null : JsonSerializer.Deserialize(json, Default.Amendments)) ?? Core.Sessions.Amendments.None;
}
