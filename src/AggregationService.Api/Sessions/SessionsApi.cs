using System.ComponentModel;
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
    private const int MostLabelFilters = 16;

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
        sessions.MapGet("", ListAsync).WithName("listSessions").WithSummary("List sessions with their scores");
        sessions
            .MapGet("/{id}", GetAsync)
            .WithName("getSession")
            .WithSummary("Get the configuration, the weights, the open rounds and the last round");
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
        var labels = SessionCreation.LabelsOf(request, limits);
        while (true)
        {
            // Members that make no sense alone may still agree with a session that has the rest.
            RefusalException? fault = null;
            try
            {
                var plan = new SessionPlan(request.ToOptions(), limits);
                if (await directory.TryCreateAsync(id, plan, labels, null, cancellation) is { } created)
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
        SessionCreation.FirstDifference(request, stored.Info, stored.Session.Limits) is { } member
            ? throw fault
                ?? RefusalException.Conflict(
                    $"The session {RefusalException.Quote(stored.Info.Id)} exists, "
                        + $"and differs in {member}; use a new id, or delete it first."
                )
            : new SessionReply(stored.Info, stored.Session, log);

    private static async Task<Ok<SessionPage>> ListAsync(
        [Description("Only sessions with this label: name=value, or a name alone. May be repeated.")] string[]? label,
        [Description("Only sessions whose id or a label's value holds this text.")] string? search,
        [Description("The value of next on the page before.")] string? cursor,
        [Description("The page's length: 100 unless given, at most 1000.")] int? limit,
        KeyScope scope,
        SessionDirectory directory,
        CancellationToken cancellation
    )
    {
        var length = Paging.Limit(limit);
        var after = cursor is null ? null : Paging.IdIn(cursor);
        if (
            label?.Length > MostLabelFilters
            || (label ?? []).Append(search).Append(after).Any(text => text.AsSpan().ContainsAny('\0', '\uFFFE'))
        )
        {
            throw RefusalException.Invalid(
                "label, search and cursor cannot hold NUL or U+FFFE, "
                    + $"and label may be given at most {MostLabelFilters} times."
            );
        }

        var labels = (label ?? [])
            .Select(filter => filter.Split('=', 2))
            .Select(parts => (parts[0], parts.ElementAtOrDefault(1)))
            .ToList();
        var found = await directory.ListAsync(
            new SessionFilter(scope.Prefix, after, string.IsNullOrEmpty(search) ? null : search, labels, length + 1),
            cancellation
        );
        var next = found.Count > length ? Paging.CursorAfter(found[length - 1].Id) : null;
        return TypedResults.Ok(new SessionPage([.. found.Take(length).Select(info => new SessionEntry(info))], next));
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
