using System.Text.Json.Serialization;

namespace AggregationService.Api.Batches;

/// <summary>Generated code for the requests and replies of batches.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(BatchRequest))]
[JsonSerializable(typeof(BatchReply))]
[JsonSerializable(typeof(SharedBatchRequest))]
[JsonSerializable(typeof(SharedBatchReply))]
internal sealed partial class BatchJson : JsonSerializerContext;
