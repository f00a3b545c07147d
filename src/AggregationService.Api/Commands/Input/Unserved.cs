using AggregationService.Api.Json;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.Options;

namespace AggregationService.Api.Commands.Input;

/// <summary>What the routes get from the host, for a verb, which has none.</summary>
internal static class Unserved
{
    /// <summary>The limits on size keep one request from crowding out others, and a verb has no others.</summary>
    public static Limits Limits { get; } =
        new()
        {
            BatchSteps = int.MaxValue,
            BatchBytes = long.MaxValue,
            TableForecasts = int.MaxValue,
            TableBytes = long.MaxValue,
            Series = int.MaxValue,
        };

    public static JsonBody Json { get; } = NewJson();

    private static JsonBody NewJson()
    {
        var json = new JsonOptions();
        JsonSetup.Configure(json.SerializerOptions, Limits);
        return new JsonBody(Options.Create(json), Limits);
    }
}
