using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Rounds;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Sessions;

internal static class SessionsApi
{
    public static void MapSessions(this IEndpointRouteBuilder routes)
    {
        PathParameters.Describe(routes, "/v1/sessions/{id}", "The session's id.", RoundExamples.SessionId);
        var sessions = routes.MapGroup("/v1/sessions").WithTags("Sessions");
        sessions
            .MapPost("", CreateAsync)
            .WithName("createSession")
            .WithSummary("Create a session")
            .WithDescription(
                "With an id that exists, the answer is 200 if the members sent agree with those stored, and 409 if not."
            )
            .Takes<SessionRequest>(SessionExamples.Sessions);
        sessions
            .MapGet("", SessionListing.ListAsync)
            .WithName("listSessions")
            .WithSummary("List sessions with their scores");
        sessions
            .MapGet("/{id}", GetAsync)
            .WithName("getSession")
            .WithSummary("Get the configuration, the weights, the open rounds and the last round");
        sessions
            .MapPatch("/{id}", PatchAsync)
            .WithName("patchSession")
            .WithSummary("Change labels, the algorithm or the discount; rename or retire experts; close; trim")
            .WithDescription("All of it is done, or none. The forecasts that were issued never change.")
            .Takes<PatchRequest>(SessionExamples.Patches);
        sessions
            .MapDelete("/{id}", DeleteAsync)
            .WithName("deleteSession")
            .WithSummary("Delete a session with its whole log");
    }

    private static async Task<Results<Created<SessionReply>, Ok<SessionReply>>> CreateAsync(
        HttpRequest http,
        JsonBody json,
        KeyScope scope,
        SessionDirectory directory,
        SessionStore store,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var request = await json.ReadAsync<SessionRequest>(http);
        var id = scope.IdFor(request.Id, limits);
        var labels = SessionCreation.CheckLabels(request.Labels, limits);
        var keep = PatchRequest.CheckKeep(request.Keep);
        while (true)
        {
            // Members that make no sense alone may still agree with a session that has the rest.
            RefusalException? fault = null;
            try
            {
                var plan = new SessionPlan(request.ToOptions(), limits);
                if (
                    await directory.TryCreateAsync(
                        id,
                        new SessionSetup(plan.Options, labels, keep),
                        null,
                        cancellation
                    ) is
                    { } created
                )
                {
                    return TypedResults.Created(
                        ExactKeys.PathOf(id),
                        new SessionReply(created, new Session(plan, limits), null)
                    );
                }
            }
            catch (RefusalException refusal) when (request.Id is not null)
            {
                fault = refusal;
            }

            try
            {
                return TypedResults.Ok(
                    await store.QueryAsync(id, (stored, log) => Recreate(request, stored, log, fault), cancellation)
                );
            }
            catch (RefusalException missing) when (missing.Kind == RefusalKind.NotFound)
            {
                // Unless the request is at fault, the session was deleted just now, and its id is free again.
                if (fault is not null)
                {
                    throw fault;
                }
            }
        }
    }

    private static SessionReply Recreate(
        SessionRequest request,
        StoredSession stored,
        StoredLog log,
        RefusalException? fault
    ) =>
        SessionCreation.FirstDifference(request, stored.Info.Setup, stored.Session.Amendments, stored.Session.Limits)
            is { } member
            ? throw fault
                ?? RefusalException.Conflict(
                    $"The session {RefusalException.Quote(stored.Info.Id)} exists, "
                        + $"and differs in {member}; use a new id, or delete it first."
                )
            : new SessionReply(stored.Info, stored.Session, log);

    private static async Task<Ok<SessionReply>> PatchAsync(
        string id,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var patch = (await json.ReadAsync<PatchRequest>(http)).ToPatch();
        SessionCreation.CheckLabels(patch, limits);

        await store.PatchAsync(id, patch, cancellation);
        return await GetAsync(id, store, cancellation);
    }

    private static async Task<Ok<SessionReply>> GetAsync(
        string id,
        SessionStore store,
        CancellationToken cancellation
    ) =>
        TypedResults.Ok(
            await store.QueryAsync(
                id,
                (stored, log) => new SessionReply(stored.Info, stored.Session, log),
                cancellation
            )
        );

    private static async Task<NoContent> DeleteAsync(
        string id,
        SessionDirectory directory,
        CancellationToken cancellation
    ) => await directory.DeleteAsync(id, cancellation) ? TypedResults.NoContent() : throw StoredSession.Missing(id);
}
