using System.ComponentModel;
using System.Globalization;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Tables;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;
using AggregationService.Tables.Steps;
using AggregationService.Tables.Writing;

namespace AggregationService.Api.Rounds;

internal static class RoundsApi
{
    private const long MostPageBytes = 16 * 1024 * 1024;

    public static void MapRounds(this IEndpointRouteBuilder routes)
    {
        PathParameters.Describe(routes, "/v1/sessions/{id}/rounds/{round}", "The round's key.", RoundExamples.RoundKey);
        var session = routes.MapGroup("/v1/sessions/{id}").WithTags("Rounds");
        session
            .MapPost("/rounds", OpenAsync)
            .WithName("openRound")
            .WithSummary("Open a round, and get the combined forecast")
            .WithDescription(
                "With a round key that exists, the answer is 200 and the "
                    + "stored forecast if the inputs are the same, and 409 if not."
            )
            .Takes<RoundRequest>(RoundExamples.Rounds);
        session
            .MapPost("/preview", PreviewAsync)
            .WithName("preview")
            .WithSummary("Get the forecast for these inputs, and store nothing")
            .Takes<RoundRequest>(RoundExamples.Rounds)
            .ReadsOnly();
        session
            .MapGet("/rounds", ListAsync)
            .WithName("listRounds")
            .WithSummary("List rounds")
            .WithDescription(
                "With `Accept: text/csv` or `application/vnd.apache.parquet` the reply is a file that imports "
                    + "again as a batch. It holds every round unless limit is given."
            )
            .Produces<RoundPage>()
            .GivesTable();
        session
            .MapGet("/rounds/{round}", GetAsync)
            .WithName("getRound")
            .WithSummary("Get one round, with every outcome reported");
    }

    private static async Task<Results<Created<ForecastReply>, Ok<ForecastReply>>> OpenAsync(
        string id,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var request = await json.ReadAsync<RoundRequest>(http);
        var written = await store.ApplyAsync(id, request.ToStep(), cancellation);
        var (round, isNew) = written.Steps[0];
        var reply = new ForecastReply(round, written.Info.Plan, written.Experts, written.Features);
        return isNew ? TypedResults.Created(ExactKeys.PathOf(id, round.Key), reply) : TypedResults.Ok(reply);
    }

    private static async Task<Ok<ForecastReply>> PreviewAsync(
        string id,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var step = (await json.ReadAsync<RoundRequest>(http)).ToStep();
        var (plan, (round, experts, features)) = await store.ReadAsync(
            id,
            stored => (stored.Info.Plan, stored.Session.Preview(step)),
            cancellation
        );
        return TypedResults.Ok(new ForecastReply(round, plan, experts, features));
    }

    private static async Task<Ok<RoundReply>> GetAsync(
        string id,
        string round,
        SessionStore store,
        CancellationToken cancellation
    ) =>
        TypedResults.Ok(
            await store.QueryAsync(
                id,
                (stored, _) => new RoundReply(stored.Session.Require(round), stored.Session),
                cancellation
            )
        );

    private static async Task<IResult> ListAsync(
        string id,
        [Description("open or scored; both unless given.")] string? status,
        [Description("asc (the default) or desc, by index.")] string? order,
        [Description("The value of next on the page before.")] string? cursor,
        [Description("The page's length: 100 unless given, at most 1000.")] int? limit,
        HttpContext http,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        bool? areOpen = Paging.OneOf(status, "status", "open", "scored") is { } wanted ? wanted == "open" : null;
        var backwards = Paging.OneOf(order, "order", "asc", "desc") == "desc";
        long? from = cursor is null ? null : IndexIn(cursor);
        if (TableReply.AskedFor(http.Request) is { } format)
        {
            var most = backwards
                ? throw RefusalException.Invalid(
                    "A file is always oldest first, so that it imports again; leave out order."
                )
                : Paging.Within(limit, "limit", int.MaxValue, 1, int.MaxValue);
            await Admission.EnterLongWorkAsync(http);
            return await store.QueryAsync(
                id,
                (stored, _) => Export(http, format, stored.Session, areOpen, from ?? 0, most),
                cancellation,
                isTimed: false
            );
        }

        var length = Paging.Limit(limit);
        return TypedResults.Ok(
            await store.QueryAsync(
                id,
                (stored, log) => Page(stored.Session, log, areOpen, from, backwards, length),
                cancellation
            )
        );
    }

    private static IResult Export(
        HttpContext http,
        TableFormat format,
        Session session,
        bool? areOpen,
        long after,
        int most
    )
    {
        var rounds = session
            .Log.Read(Math.Min(after, session.Log.Count), session.Log.Count)
            .Where(round => round.HasOutcome != areOpen);
        TableReply.Write(http, format, writer => LogTable.Write(writer, session, rounds.Take(most)));
        return Results.Empty;
    }

    private static long IndexIn(string cursor) =>
        long.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            ? index
            : throw Paging.BadCursor();

    /// <summary>Very large rounds make a page shorter, not larger.</summary>
    private static IEnumerable<Round> Affordable(IEnumerable<Round> rounds)
    {
        var bytes = 0L;
        foreach (var (place, round) in rounds.Index())
        {
            bytes += RoundFormat.Size(round);
            if (place > 0 && bytes > MostPageBytes)
            {
                yield break;
            }

            yield return round;
        }
    }

    private static RoundPage Page(Session session, StoredLog log, bool? areOpen, long? from, bool backwards, int length)
    {
        var end = session.Log.Count + 1;
        var start = Math.Clamp(from ?? (backwards ? end : 0), session.Log.Trimmed, end);
        var indices = areOpen is { } status
            ? log.Indices(status, start, backwards, length + 1)
            :
            [
                .. Enumerable
                    .Range(1, length + 1)
                    .Select(offset => backwards ? start - offset : start + offset)
                    .Where(index => index < end),
            ];
        indices.RemoveAll(index => index <= session.Log.Trimmed);

        var rounds = Affordable(log.At(indices.Take(length))).ToList();
        var next = rounds.Count < indices.Count ? rounds[^1].Index.ToString(CultureInfo.InvariantCulture) : null;
        return new RoundPage(rounds.ConvertAll(round => new RoundReply(round, session)), next);
    }
}
