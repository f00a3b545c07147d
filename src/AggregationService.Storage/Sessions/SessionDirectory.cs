using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sessions.Writes;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions;

/// <summary>Which sessions to list, by id.</summary>
/// <param name="Prefix">What each id starts with.</param>
/// <param name="After">The last id of the page before.</param>
/// <param name="Search">Text that the id or a label holds, in any letter case.</param>
/// <param name="Labels">Labels that each must have; a null value matches any.</param>
/// <param name="Limit">The most to return.</param>
internal sealed record SessionFilter(
    string Prefix,
    string? After,
    string? Search,
    IReadOnlyList<(string Name, string? Value)> Labels,
    int Limit
);

/// <summary>Creates, lists and deletes sessions.</summary>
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
        ["rounds", "checkpoints", "samples", "labels"]
    );

    /// <summary>Creates a session, with a short log if <paramref name="fill"/> gives it one. Null if the id is taken.</summary>
    public Task<SessionInfo?> TryCreateAsync(
        string id,
        SessionPlan plan,
        IReadOnlyDictionary<string, string> labels,
        Action<Session>? fill,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                var row = NewRow(id, plan, labels);
                var stored = cache.Restore(row);
                stored.Attach(EmptyArchive.Instance, meter: null, limit);
                fill?.Invoke(stored.Session);
                return Create(context, row, stored, steps: []);
            },
            cancellation
        );

    /// <summary>Creates a session with a log of any length, of which little is in memory at a time. Null if the id is taken.</summary>
    /// <param name="adopt">Gives the session each round as it is enumerated.</param>
    public Task<SessionInfo?> TryImportAsync(
        string id,
        SessionPlan plan,
        IReadOnlyDictionary<string, string> labels,
        Func<Session, IEnumerable<Round>> adopt,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                var row = NewRow(id, plan, labels);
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

    public Task<List<SessionInfo>> ListAsync(SessionFilter filter, CancellationToken cancellation) =>
        connection.QueryAsync(context =>
        {
            var rows = context.Sessions.WithPrefix(filter.Prefix).After(filter.After);
            if (filter.Search is not null && Folded(filter.Search) is var search)
            {
                rows = rows.Where(row => row.SearchText.Contains(search));
            }

            foreach (var (name, value) in filter.Labels)
            {
                rows = rows.Where(row =>
                    context.Labels.Any(label =>
                        label.SessionId == row.Id && label.Name == name && (value == null || label.Value == value)
                    )
                );
            }

            return DescribeAsync(rows.OrderBy(row => row.Id).Take(filter.Limit), cancellation);
        });

    /// <summary>The sessions written to most recently, and how many there are in all.</summary>
    public Task<(List<SessionInfo> Sessions, long Total)> MostActiveAsync(
        string prefix,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(async context =>
        {
            var rows = context.Sessions.WithPrefix(prefix);
            var latest = rows.OrderByDescending(row => row.UpdatedAt).ThenBy(row => row.Id).Take(limit);
            return (await DescribeAsync(latest, cancellation), await rows.LongCountAsync(cancellation));
        });

    private static string Folded(string text) => text.Normalize().ToUpperInvariant();

    private static bool Insert(StoreContext context, SessionRow row, IReadOnlyDictionary<string, string> labels)
    {
        var inserted = context.Database.ExecuteSql(
            $"""
            INSERT INTO sessions (
                id, version, options, labels, search_text, experts, features,
                rounds_opened, last_scored, has_voids, state, summary, created_at, updated_at)
            VALUES (
                {row.Id}, {row.Version}, {row.Options}, {row.Labels}, {row.SearchText}, {row.Experts}, {row.Features},
                0, 0, false, {row.State}, {row.Summary}, {row.CreatedAt}, {row.UpdatedAt})
            ON CONFLICT (id) DO NOTHING
            """
        );
        if (inserted == 1 && labels.Count > 0)
        {
            context.Labels.AddRange(
                labels.Select(label => new LabelRow
                {
                    SessionId = row.Id,
                    Name = label.Key,
                    Value = label.Value,
                })
            );
            context.SaveChanges();
        }

        return inserted == 1;
    }

    private SessionRow NewRow(string id, SessionPlan plan, IReadOnlyDictionary<string, string> labels)
    {
        var now = clock.GetStoredTime();
        return new SessionRow
        {
            Id = id,
            Version = StoredSession.NewVersion(),
            Options = OptionsJson.Print(plan.Options),
            Labels = NameFormat.Print(labels),
            SearchText = Folded(string.Join('\n', labels.Values.Prepend(id))),
            Experts = NameFormat.Print(plan.Experts ?? []),
            Features = NameFormat.Print([]),
            State = [],
            Summary = ScoreFormat.Bytes(SessionSummary.Of(new Session(plan, Limits.None), null)),
            CreatedAt = now.UtcDateTime,
            UpdatedAt = now.UtcDateTime,
        };
    }

    private SessionInfo? Create(StoreContext context, SessionRow row, StoredSession stored, IEnumerable<Action> steps)
    {
        var info = stored.Info;
        return connection.Database.Owners.Create(context, Holdings, row.Id, steps, InsertWithState) ? info : null;

        bool InsertWithState()
        {
            var isInserted = Insert(context, row, info.Labels);
            if (!isInserted || !stored.HasGrown)
            {
                return isInserted;
            }

            var changes = stored.Changes(info.CreatedAt);
            info = changes.Info;
            return save.Alone(context, changes);
        }
    }

    private async Task<List<SessionInfo>> DescribeAsync(IQueryable<SessionRow> rows, CancellationToken cancellation)
    {
        var found = await rows.Select(row => new
            {
                row.Id,
                row.Options,
                row.Labels,
                row.RoundsOpened,
                row.Summary,
                row.CreatedAt,
                row.UpdatedAt,
            })
            .ToListAsync(cancellation);
        return found.ConvertAll(row =>
            cache.Describe(row.Id, row.Options, row.Labels, row.RoundsOpened, row.Summary, row.CreatedAt, row.UpdatedAt)
        );
    }
}
