using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>
/// The rare writes that are no step: a patch, trimming and rescoring. Each works on a private copy of the session, in a
/// transaction of its own, and gives the session a new version so that every cache drops it.
/// </summary>
internal sealed class SessionRewrites(StoreConnection connection, ISessionSave save, SessionCache cache)
{
    /// <summary>
    /// Works out a write, which answers false if the version has moved on. Null if there is nothing to do.
    /// </summary>
    private delegate Func<bool>? Preparation(
        StoreContext context,
        SessionRow row,
        Func<SessionRow, StoredSession> load
    );

    public Task PatchAsync(string id, Patch patch, DateTimeOffset now, CancellationToken cancellation) =>
        RunAsync(id, (context, row, load) => PreparePatch(context, row, patch, now, load), isTimed: true, cancellation);

    /// <summary>True if more could go at once.</summary>
    public async Task<bool> TrimAsync(string id, CancellationToken cancellation)
    {
        Trim? trim = null;
        await RunAsync(
            id,
            (context, row, load) =>
            {
                trim = row.Keep is { } keep ? LogTrimming.Next(load(row).Session, keep) : null;
                return trim is null ? null : () => Save(context, row, trim);
            },
            isTimed: false,
            cancellation
        );
        return trim?.IsPartial == true;
    }

    public Task RescoreAsync(string id, CancellationToken cancellation) =>
        RunAsync(id, PrepareRescoring, isTimed: false, cancellation);

    private Func<bool>? PreparePatch(
        StoreContext context,
        SessionRow row,
        Patch patch,
        DateTimeOffset now,
        Func<SessionRow, StoredSession> load
    )
    {
        var before = load(row);
        if (Amending.Apply(before.Session, before.Info.Setup, patch, now) is not { } amended)
        {
            return null;
        }

        var (options, labels, keep) = amended.Setup;
        row = row with
        {
            Options = OptionsJson.Print(options),
            Labels = NameFormat.Print(labels),
            SearchText = SetupRows.SearchText(row.Id, labels),
            Experts = NameFormat.Print(amended.Experts),
            Amendments = AmendmentFormat.Print(amended.Amendments),
            Keep = keep,
            State = amended.Relearns ? [] : row.State,
        };
        var after = load(row);
        after.Session.Cut = amended.Cut;
        if (amended.Relearns)
        {
            after.Session.Relearn();
        }

        var changes = after.Changes(now, rescores: true);
        return () =>
        {
            if (!save.Alone(context, changes))
            {
                return false;
            }

            SetupRows.Update(context, row);
            SetupRows.ReplaceLabels(context, row.Id, labels);
            if (amended.Cut is { } cut)
            {
                SetupRows.ReplaceCut(context, row.Id, cut);
            }

            return true;
        };
    }

    private static bool Save(StoreContext context, SessionRow session, Trim trim)
    {
        var (through, cut, _) = trim;
        var version = StoredSession.NewVersion();
        var updated = context
            .Sessions.Where(row => row.Id == session.Id && row.Version == session.Version)
            .ExecuteUpdate(columns =>
                columns.SetProperty(row => row.Version, version).SetProperty(row => row.Trimmed, through)
            );
        if (updated == 0)
        {
            return false;
        }

        // The key stays, where the unique index keeps a retry from being taken for a new round.
        byte[] nothing = [];
        context
            .Rounds.Where(row => row.SessionId == session.Id && row.Number > session.Trimmed && row.Number <= through)
            .ExecuteUpdate(columns =>
                columns
                    .SetProperty(row => row.IsOpen, false)
                    .SetProperty(row => row.Opening, nothing)
                    .SetProperty(row => row.Reports, nothing)
            );
        context.Checkpoints.Where(row => row.SessionId == session.Id && row.LastScored <= through).ExecuteDelete();
        SetupRows.ReplaceCut(context, session.Id, cut);
        return true;
    }

    private Func<bool>? PrepareRescoring(StoreContext context, SessionRow session, Func<SessionRow, StoredSession> load)
    {
        if (!session.NeedsRescoring)
        {
            return null;
        }

        var stored = load(session);
        var changes = stored.Changes(stored.Info.UpdatedAt, rescores: true);
        return () =>
            save.Alone(context, changes)
            && context
                .Sessions.Where(row => row.Id == session.Id)
                .ExecuteUpdate(columns => columns.SetProperty(row => row.NeedsRescoring, false)) == 1;
    }

    private Task<bool> RunAsync(string id, Preparation prepare, bool isTimed, CancellationToken cancellation)
    {
        return connection.RunAsync(Repeat, cancellation, isTimed);

        bool Repeat(StoreContext context, CancellationToken limit)
        {
            using var meter = new SessionMeter(canRepeat: true);
            while (true)
            {
                limit.ThrowIfCancellationRequested();
                var row = connection.Database.Begin<SessionRow>(context, id, toWrite: true);
                if (prepare(context, row ?? throw StoredSession.Missing(id), Load) is not { } write)
                {
                    return false;
                }

                cache.Drop(id);
                if (connection.Database.Commit(context, write))
                {
                    return true;
                }
            }

            StoredSession Load(SessionRow row)
            {
                var stored = cache.Restore(row);
                meter.ExpectState(stored.Info.Plan, stored.Session.Experts.Count);
                stored.Attach(new StoredLog(context, stored, meter, limit), meter, limit);
                return stored;
            }
        }
    }
}
