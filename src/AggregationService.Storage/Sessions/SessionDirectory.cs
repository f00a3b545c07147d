using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sessions.Writes;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions;

/// <summary>Creates and deletes sessions.</summary>
internal sealed class SessionDirectory(
    StoreConnection connection,
    ISessionSave save,
    SessionCache cache,
    TimeProvider clock
)
{
    private static readonly Holdings Holdings = new(
        "sessions",
        "session_id",
        ["rounds", "checkpoints", "cuts", "samples", "labels"]
    );

    /// <summary>
    /// Creates a session, with a short log if <paramref name="fill"/> gives it one. Null if the id is taken.
    /// </summary>
    public Task<SessionInfo?> TryCreateAsync(
        string id,
        SessionSetup setup,
        Action<Session>? fill,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                var row = NewRow(id, setup);
                var stored = cache.Restore(row);
                stored.Attach(EmptyArchive.Instance, meter: null, limit);
                fill?.Invoke(stored.Session);
                return Create(context, row, stored, steps: []);
            },
            cancellation
        );

    /// <summary>
    /// Creates a session with a log of any length, of which little is in memory at a time. Null if the id is taken.
    /// </summary>
    /// <param name="adopt">Gives the session each round as it is enumerated.</param>
    public Task<SessionInfo?> TryImportAsync(
        string id,
        SessionSetup setup,
        Amendments amendments,
        Func<Session, IEnumerable<Round>> adopt,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                var row = NewRow(id, setup) with { Amendments = AmendmentFormat.Print(amendments) };
                var stored = cache.Restore(row);
                using var meter = new SessionMeter(canRepeat: false);
                stored.Attach(EmptyArchive.Instance, meter, limit);
                var steps = RoundFormat
                    .InGroups(adopt(stored.Session), ISessionSave.StepBytes)
                    .Select(Action (_) => () => save.AddRounds(context, id, stored.TakeAdded()));
                try
                {
                    return Create(context, row, stored, steps);
                }
                catch (Exception failure) when (connection.Database.IsDuplicate(failure))
                {
                    throw RefusalException.Invalid("Two rounds of the export have the same key; import it unedited.");
                }
            },
            cancellation,
            isTimed: false
        );

    public Task<bool> DeleteAsync(string id, CancellationToken cancellation) =>
        connection.RunAsync(
            (context, _) =>
            {
                var isDeleted = connection.Database.Owners.Delete(context, Holdings, id);
                cache.Drop(id);
                return isDeleted;
            },
            cancellation
        );

    private static bool Insert(StoreContext context, SessionRow row, IReadOnlyDictionary<string, string> labels)
    {
        var inserted = context.Database.ExecuteSql(
            $"""
            INSERT INTO sessions (
                id, version, options, labels, search_text, experts, features,
                rounds_opened, last_scored, has_voids, state, summary, created_at, updated_at,
                keep, amendments, trimmed)
            VALUES (
                {row.Id}, {row.Version}, {row.Options}, {row.Labels}, {row.SearchText}, {row.Experts}, {row.Features},
                0, 0, false, {row.State}, {row.Summary}, {row.CreatedAt}, {row.UpdatedAt},
                {row.Keep}, {row.Amendments}, {row.Trimmed})
            ON CONFLICT (id) DO NOTHING
            """
        );
        if (inserted == 1 && labels.Count > 0)
        {
            SetupRows.ReplaceLabels(context, row.Id, labels);
        }

        return inserted == 1;
    }

    private SessionRow NewRow(string id, SessionSetup setup)
    {
        var plan = cache.PlanOf(OptionsJson.Print(setup.Options));
        var labels = setup.Labels;
        var now = clock.GetStoredTime();
        return new SessionRow
        {
            Id = id,
            Version = StoredSession.NewVersion(),
            Options = OptionsJson.Print(plan.Options),
            Labels = NameFormat.Print(labels),
            SearchText = SetupRows.SearchText(id, labels),
            Experts = NameFormat.Print(plan.Experts ?? []),
            Features = NameFormat.Print([]),
            State = [],
            Summary = ScoreFormat.Bytes(SessionSummary.Of(new Session(plan, Limits.None), null)),
            CreatedAt = now.UtcDateTime,
            UpdatedAt = now.UtcDateTime,
            Keep = setup.Keep,
        };
    }

    private SessionInfo? Create(StoreContext context, SessionRow row, StoredSession stored, IEnumerable<Action> steps)
    {
        var info = stored.Info;
        return connection.Database.Owners.Create(context, Holdings, row.Id, steps, InsertWithState) ? info : null;

        bool InsertWithState()
        {
            var isInserted = Insert(context, row with { Trimmed = stored.Session.Log.Trimmed }, info.Labels);
            if (!isInserted || !(stored.HasGrown || row.Amendments is not null))
            {
                return isInserted;
            }

            if (stored.Session.Cut is { } cut)
            {
                SetupRows.ReplaceCut(context, row.Id, cut);
            }

            var changes = stored.Changes(info.CreatedAt);
            info = changes.Info;
            return save.Alone(context, changes);
        }
    }
}
