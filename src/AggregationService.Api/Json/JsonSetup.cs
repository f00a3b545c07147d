using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace AggregationService.Api.Json;

/// <summary>
/// The JSON of every request and reply: strict in what it reads, and without members that do not apply.
/// </summary>
internal static class JsonSetup
{
    // Where null is an answer, and not the lack of one.
    private static readonly string[] AlwaysWritten =
    [
        "bestExpert",
        "next",
        "lastRound",
        "coverage",
        "meanWidth",
        "radius",
    ];

    /// <param name="generated">Generated code for the features' commonest types. The rest use reflection.</param>
    public static void AddJson(this WebApplicationBuilder builder, params JsonSerializerContext[] generated)
    {
        builder.Services.AddSingleton<JsonBody>();
        builder
            .Services.AddOptions<Microsoft.AspNetCore.Http.Json.JsonOptions>()
            .Configure<Limits>((json, limits) => Configure(json.SerializerOptions, limits, generated));
    }

    public static JsonSerializerOptions Configure(
        JsonSerializerOptions options,
        Limits limits,
        params JsonSerializerContext[] generated
    )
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
        options.Converters.Add(new MomentConverter());
        options.TypeInfoResolver = JsonTypeInfoResolver
            .Combine([.. generated, new DefaultJsonTypeInfoResolver()])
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
