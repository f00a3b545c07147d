using System.Data.Common;
using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>
/// Saves the checkpoints of a replay that no write will save, because it served a read or ran out of time. The next
/// request goes on from them, so a rebuild of any length comes to an end.
/// </summary>
internal static class RebuildProgress
{
    /// <summary>
    /// Ends the context's transaction. Returns the last round that is now in a checkpoint; null if none was saved.
    /// </summary>
    public static long? TryKeep(Database database, StoreContext context, StoredSession stored)
    {
        var milestones = stored.Session.Milestones;
        var unaffected = LastUnaffected(stored.Session);
        var sound = milestones.Checkpoints.FindAll(checkpoint => checkpoint.Position <= unaffected);
        if (milestones.RewoundTo is not { } start || sound.Count == 0)
        {
            return null;
        }

        try
        {
            context.Database.CurrentTransaction?.Dispose();
            return database.Commit(context, () => TrySave(context, stored, start, sound)) ? sound[^1].Position : null;
        }
        catch (Exception failure) when (failure is DbException or OverloadedException)
        {
            // A store that cannot be written to can still be read.
            return null;
        }
    }

    /// <summary>
    /// The last round up to which the fold is that of the stored log, whatever unsaved steps there are.
    /// </summary>
    private static long LastUnaffected(Session session)
    {
        var log = session.Log;
        var madeFinal =
            session.Plan.Policy == RevisionPolicy.Preempt && log.Count > log.SavedCount
                ? session.Plan.Revisions.Lag ?? 0
                : 0;
        return log.Changed.Select(round => round.Index - 1).Append(log.SavedCount - madeFinal).Min();
    }

    private static bool TrySave(StoreContext context, StoredSession stored, long start, List<Checkpoint> checkpoints)
    {
        var id = stored.Info.Id;
        var version = stored.Version;
        var unchanged = context.Sessions.Where(row => row.Id == id && row.Version == version);
        if (unchanged.ExecuteUpdate(set => set.SetProperty(row => row.Version, version)) == 0)
        {
            return false;
        }

        var end = checkpoints[^1].Position;
        context
            .Checkpoints.Where(row => row.SessionId == id && row.LastScored > start && row.LastScored <= end)
            .ExecuteDelete();
        foreach (var (position, expiry, state) in checkpoints)
        {
            context.Database.ExecuteSql(
                $"""
                INSERT INTO checkpoints (session_id, last_scored, expiry, state)
                VALUES ({id}, {position}, {expiry}, {state})
                """
            );
        }

        return true;
    }
}
