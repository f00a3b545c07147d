using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace AggregationService.Api.Json;

/// <summary>The JSON of every request and reply: strict in what it reads, and without members that do not apply.</summary>
internal static class JsonSetup
{
    // Where null is an answer, and not the lack of one.
    private static readonly string[] AlwaysWritten = ["bestExpert", "next", "lastRound", "coverage", "meanWidth"];

    public static void AddJson(this WebApplicationBuilder builder)
    {
        builder.Services.AddSingleton<JsonBody>();
        builder
            .Services.AddOptions<Microsoft.AspNetCore.Http.Json.JsonOptions>()
            .Configure<Limits>((json, limits) => Configure(json.SerializerOptions, limits));
    }

    public static JsonSerializerOptions Configure(JsonSerializerOptions options, Limits limits)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.CamelCase;
        options.PropertyNameCaseInsensitive = false;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        options.AllowDuplicateProperties = false;
        options.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
        options.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        options.Converters.Add(new NamedValuesConverter(limits));
        options.Converters.Add(new ObservationConverter());
        options.Converters.Add(new InstantConverter());
        options.TypeInfoResolver = JsonTypeInfoResolver
            .Combine(RoundJson.Default, new DefaultJsonTypeInfoResolver())
            .WithAddedModifier(WriteMeaningfulNulls);
        return options;
    }

    private static void WriteMeaningfulNulls(JsonTypeInfo type)
    {
        foreach (
            var property in type.Properties.Where(property =>
                type.Type == typeof(Guarantee) || AlwaysWritten.Contains(property.Name)
            )
        )
        {
            property.ShouldSerialize = (_, _) => true;
        }
    }
}

/// <summary>Generated code for the requests and replies of every round. Rarer ones use reflection.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Rounds.RoundRequest))]
[JsonSerializable(typeof(Rounds.ForecastReply))]
[JsonSerializable(typeof(Rounds.OutcomeRequest))]
[JsonSerializable(typeof(Rounds.OutcomeReply))]
[JsonSerializable(typeof(Batches.BatchRequest))]
[JsonSerializable(typeof(Batches.BatchReply))]
[JsonSerializable(typeof(Batches.SharedBatchRequest))]
[JsonSerializable(typeof(Batches.SharedBatchReply))]
internal sealed partial class RoundJson : JsonSerializerContext;
