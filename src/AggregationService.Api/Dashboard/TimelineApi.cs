using System.ComponentModel;
using AggregationService.Api.Http;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Dashboard;

internal static class TimelineApi
{
    public static void MapTimeline(this IEndpointRouteBuilder routes) =>
        routes
            .MapGet("/v1/sessions/{id}/timeline", GetAsync)
            .WithTags("Rounds")
            .WithName("getTimeline")
            .WithSummary("Get the forecasts, outcomes and weights over time, thinned for a chart");

    private static async Task<Ok<Timeline>> GetAsync(
        string id,
        [Description("The most points: 512 unless given, at most 2048. Very large rounds give fewer.")] int? points,
        [Description("Only this many of the latest rounds; all unless given.")] int? last,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var most = Paging.Within(points, "points", byDefault: 512, least: 2, most: 2048);
        var span = Paging.Within(last, "last", byDefault: int.MaxValue, least: 1, most: int.MaxValue);
        return TypedResults.Ok(
            await store.QueryAsync(id, (stored, log) => Timeline.Of(stored.Session, log, most, span), cancellation)
        );
    }
}
