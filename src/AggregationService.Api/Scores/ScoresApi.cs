using System.ComponentModel;
using AggregationService.Api.Http;
using AggregationService.Core.Analysis;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Scores;

internal static class ScoresApi
{
    public static void MapScores(this IEndpointRouteBuilder routes)
    {
        var session = routes.MapGroup("/v1/sessions/{id}").WithTags("Scores");
        session
            .MapGet("/regret", RegretAsync)
            .WithName("getRegret")
            .WithSummary("Get the scores, and the algorithm's theorem on this session");
        session
            .MapGet("/regret/history", HistoryAsync)
            .WithName("getRegretHistory")
            .WithSummary("Get the scores over time, thinned for a chart");
        session
            .MapGet("/revisions", RevisionsAsync)
            .WithName("getRevisions")
            .WithSummary("Get each expert's sensitivity to revised outcomes");
    }

    private static async Task<Ok<RegretReport>> RegretAsync(
        string id,
        [Description("Only this many of the latest rounds with an outcome, and the experts who were in them.")]
            int? last,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        if (last is null)
        {
            return TypedResults.Ok(await store.ReadAsync(id, stored => stored.Session.Regret(), cancellation));
        }

        var span = Paging.Within(last, "last", byDefault: 1, least: 1, most: int.MaxValue);
        return TypedResults.Ok(await store.QueryAsync(id, (stored, _) => stored.Session.Regret(span), cancellation));
    }

    private static async Task<Ok<RegretHistory>> HistoryAsync(
        string id,
        [Description("The most points: 256 unless given, at most 2048.")] int? points,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var most = Paging.Within(points, "points", byDefault: 256, least: 2, most: 2048);
        return TypedResults.Ok(
            await store.QueryAsync(id, (stored, log) => RegretHistory.Of(stored.Session, log, most), cancellation)
        );
    }

    private static async Task<Ok<RevisionReport>> RevisionsAsync(
        string id,
        SessionStore store,
        CancellationToken cancellation
    ) => TypedResults.Ok(await store.QueryAsync(id, (stored, _) => RevisionReport.Of(stored.Session), cancellation));
}
