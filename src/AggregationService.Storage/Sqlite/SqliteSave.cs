using AggregationService.Storage.Formats;
using Microsoft.Data.Sqlite;

namespace AggregationService.Storage.Sqlite;

/// <summary>Saves writes in the connection's transaction, preparing each statement once.</summary>
internal sealed class SqliteSave(SqliteConnection connection) : IDisposable
{
    private readonly Dictionary<string, SqliteCommand> commands = new(ReferenceEqualityComparer.Instance);

    public bool Write(SessionChanges changes)
    {
        var id = changes.Id;
        if (
            changes.Added.Any(round =>
                Command("SELECT 1 FROM rounds WHERE session_id = ?1 AND key = ?2", id, round.Key).ExecuteScalar()
                    is not null
            )
        )
        {
            return false;
        }

        var update = Command(
            """
            UPDATE sessions SET version = ?3, rounds_opened = ?4, last_scored = ?5, has_voids = ?6, experts = coalesce(?7, experts),
                features = coalesce(?8, features), state = coalesce(?9, state), summary = coalesce(?10, summary), updated_at = ?11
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

        foreach (var round in changes.Added)
        {
            Run(
                "INSERT INTO rounds (session_id, number, key, is_open, opening, reports) VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                id,
                round.Index,
                round.Key,
                !round.HasOutcome,
                RoundFormat.Opening(round),
                RoundFormat.Reports(round)
            );
        }

        foreach (var round in changes.Changed)
        {
            Run(
                "UPDATE rounds SET is_open = ?3, reports = ?4 WHERE session_id = ?1 AND number = ?2",
                id,
                round.Index,
                !round.HasOutcome,
                RoundFormat.Reports(round)
            );
        }

        if (changes.TouchesMilestones)
        {
            WriteMilestones(changes);
        }

        return true;
    }

    public void Dispose()
    {
        foreach (var command in commands.Values)
        {
            command.Dispose();
        }
    }

    private void WriteMilestones(SessionChanges changes)
    {
        var (id, rewoundTo) = (changes.Id, changes.RewoundTo ?? long.MaxValue);
        Run(
            "DELETE FROM checkpoints WHERE session_id = ?1 AND (last_scored > ?2 OR expiry <= ?3)",
            id,
            rewoundTo,
            changes.Info.Summary.Rounds
        );
        Run("DELETE FROM samples WHERE session_id = ?1 AND last_scored > ?2", id, rewoundTo);
        foreach (var checkpoint in changes.Checkpoints)
        {
            Run(
                "INSERT INTO checkpoints (session_id, last_scored, expiry, state) VALUES (?1, ?2, ?3, ?4)",
                id,
                checkpoint.Position,
                checkpoint.Expiry,
                checkpoint.State
            );
        }

        foreach (var sample in changes.Samples)
        {
            Run(
                "INSERT INTO samples (session_id, last_scored, scores) VALUES (?1, ?2, ?3)",
                id,
                sample.Position,
                ScoreFormat.Bytes(sample)
            );
        }
    }

    private void Run(string sql, params ReadOnlySpan<object?> values) => Command(sql, values).ExecuteNonQuery();

    private SqliteCommand Command(string sql, params ReadOnlySpan<object?> values)
    {
        if (!commands.TryGetValue(sql, out var command))
        {
            command = commands[sql] = connection.CreateCommand();
            command.CommandText = sql;
            for (var i = 1; i <= values.Length; i++)
            {
                command.Parameters.Add(new SqliteParameter { ParameterName = $"?{i}" });
            }
        }

        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters[i].Value = values[i] ?? DBNull.Value;
        }

        return command;
    }
}
