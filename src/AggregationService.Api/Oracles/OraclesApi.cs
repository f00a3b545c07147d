using System.ComponentModel;
using AggregationService.Api.Http;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Oracles;

internal static class OraclesApi
{
    public const string SwitchesDescription = "The most switches in the best sequence of experts: 5 unless given.";

    public static void MapOracles(this IEndpointRouteBuilder routes) =>
        routes
            .MapGet("/v1/sessions/{id}/oracles", GetAsync)
            .WithTags("Scores")
            .WithName("getOracles")
            .WithSummary("Get the best expert, mixture, linear combination and sequence of experts, in hindsight")
            .IsLongWork();

    public static int Switches(int? switches) =>
        Paging.Within(switches, "switches", byDefault: 5, least: 0, most: int.MaxValue);

    private static async Task<Ok<OraclesReply>> GetAsync(
        string id,
        [Description(SwitchesDescription)] int? switches,
        SessionStore store,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var most = Switches(switches);
        var (game, experts, rounds) = await store.QueryAsync(
            id,
            (stored, _) =>
                (stored.Info.Plan.Game, stored.Session.Experts.Names, WholeLog.Read(stored.Session, limits).ToList()),
            cancellation
        );

        // The search comes after the transaction, so that it holds no connection.
        var report = await threads.RunAsync(
            limit => Core.Analysis.Hindsight.Oracles.Compute(game, experts.Length, rounds, most, limit),
            isTimed: true,
            cancellation
        );
        return TypedResults.Ok(OraclesReply.Of(report, experts, game.LossName));
    }
}
