using System.Text.Json.Serialization;

namespace AggregationService.Api.Rounds;

/// <summary>Generated code for the requests and replies of every round.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(RoundRequest))]
[JsonSerializable(typeof(ForecastReply))]
[JsonSerializable(typeof(OutcomeRequest))]
[JsonSerializable(typeof(OutcomeReply))]
internal sealed partial class RoundJson : JsonSerializerContext;
