using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sqlite;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>Saves sessions' writes with plain statements.</summary>
internal sealed class SqliteSave(SqliteDatabase database) : ISessionSave
{
    public int Lanes => 1;

    public Task<bool[]> TogetherAsync(IReadOnlyList<SessionChanges> writes) =>
        database.CommitAsync(connection =>
        {
            using var statements = new SqliteStatements(connection);
            return writes.Select(changes => Write(statements, changes)).ToArray();
        });

    public bool Alone(StoreContext context, SessionChanges changes)
    {
        using var statements = new SqliteStatements((SqliteConnection)context.Database.GetDbConnection());
        return Write(statements, changes);
    }

    /// <summary>
    /// Many new rounds are written ahead, in short commits. They lie beyond the log's length, where nobody reads, until
    /// the last commit moves that. The next write removes any that a failure left there.
    /// </summary>
    public bool Commit(StoreContext context, SessionChanges changes)
    {
        var id = changes.Id;
        var length = changes.Info.RoundsOpened - changes.Added.Length;
        var groups = RoundFormat.InGroups(changes.Added, ISessionSave.StepBytes).ToList();
        if (groups.Count <= 1 && !context.Rounds.Any(row => row.SessionId == id && row.Number > length))
        {
            return database.Commit(context, () => Alone(context, changes));
        }

        // A version of its own tells this write, at each step, that no other process has touched the session.
        var ahead = StoredSession.NewVersion();
        var asExpected = context.Sessions.Where(row => row.Id == id && row.Version == changes.ExpectedVersion);
        if (
            !database.Commit(context, () =>
                asExpected.ExecuteUpdate(set => set.SetProperty(row => row.Version, ahead)) == 1
            )
        )
        {
            return false;
        }

        RemoveUncounted();
        try
        {
            return groups.TrueForAll(group => database.Commit(context, () => TryAdd(group)))
                && database.Commit(context, () => Alone(context, changes with { ExpectedVersion = ahead, Added = [] }));
        }
        catch (SqliteException failure) when (database.WriteFaultOf(failure) == WriteFault.Full)
        {
            RemoveUncounted();
            throw;
        }

        bool IsUntouched() => context.Sessions.Any(row => row.Id == id && row.Version == ahead);

        void RemoveUncounted() =>
            database.RemoveInSteps(context, "rounds", "session_id = {0} AND number > {1}", [id, length], IsUntouched);

        bool TryAdd(Round[] rounds)
        {
            if (!IsUntouched())
            {
                return false;
            }

            AddRounds(context, id, rounds);
            return true;
        }
    }

    public void AddRounds(StoreContext context, string id, Round[] rounds)
    {
        using var statements = new SqliteStatements((SqliteConnection)context.Database.GetDbConnection());
        Insert(statements, id, rounds);
    }

    private static bool Write(SqliteStatements statements, SessionChanges changes)
    {
        var id = changes.Id;
        const string FindKey = "SELECT 1 FROM rounds WHERE session_id = ?1 AND key = ?2";
        if (changes.Added.Any(round => statements.Command(FindKey, id, round.Key).ExecuteScalar() is not null))
        {
            return false;
        }

        var update = statements.Command(
            """
            UPDATE sessions
            SET version = ?3, rounds_opened = ?4, last_scored = ?5, has_voids = ?6,
                experts = coalesce(?7, experts), features = coalesce(?8, features),
                state = coalesce(?9, state), summary = coalesce(?10, summary), updated_at = ?11
            WHERE id = ?1 AND version = ?2
            """,
            id,
            changes.ExpectedVersion,
            changes.Version,
            changes.Info.RoundsOpened,
            changes.LastScored,
            changes.HasVoids,
            changes.Experts,
            changes.Features,
            changes.State,
            changes.Summary,
            changes.Info.UpdatedAt.UtcDateTime
        );
        if (update.ExecuteNonQuery() == 0)
        {
            return false;
        }

        Insert(statements, id, changes.Added);
        foreach (var round in changes.Changed)
        {
            statements.Run(
                "UPDATE rounds SET is_open = ?3, reports = ?4 WHERE session_id = ?1 AND number = ?2",
                id,
                round.Index,
                round.IsOpen,
                RoundFormat.Reports(round)
            );
        }

        if (changes.TouchesMilestones)
        {
            WriteMilestones(statements, changes);
        }

        return true;
    }

    private static void Insert(SqliteStatements statements, string id, Round[] rounds)
    {
        foreach (var round in rounds)
        {
            statements.Run(
                """
                INSERT INTO rounds (session_id, number, key, is_open, opening, reports)
                VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                """,
                id,
                round.Index,
                round.Key,
                round.IsOpen,
                RoundFormat.Opening(round),
                RoundFormat.Reports(round)
            );
        }
    }

    private static void WriteMilestones(SqliteStatements statements, SessionChanges changes)
    {
        var id = changes.Id;
        var rewoundTo = changes.RewoundTo ?? long.MaxValue;
        statements.Run(
            "DELETE FROM checkpoints WHERE session_id = ?1 AND (last_scored > ?2 OR expiry <= ?3)",
            id,
            rewoundTo,
            changes.Info.Summary.Rounds
        );
        statements.Run("DELETE FROM samples WHERE session_id = ?1 AND last_scored > ?2", id, rewoundTo);
        foreach (var checkpoint in changes.Checkpoints)
        {
            statements.Run(
                "INSERT INTO checkpoints (session_id, last_scored, expiry, state) VALUES (?1, ?2, ?3, ?4)",
                id,
                checkpoint.Position,
                checkpoint.Expiry,
                checkpoint.State
            );
        }

        foreach (var sample in changes.Samples)
        {
            statements.Run(
                "INSERT INTO samples (session_id, last_scored, scores) VALUES (?1, ?2, ?3)",
                id,
                sample.Position,
                ScoreFormat.Bytes(sample)
            );
        }
    }
}
