using AggregationService.Core.Sessions;
using AggregationService.Storage.Model;
using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sessions.State;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using NpgsqlTypes;
using static AggregationService.Storage.Postgres.PostgresParameters;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>
/// Sends writes to the functions of the schema. The server keeps a function's plans whichever client calls it,
/// which gives the speed of prepared statements behind any pooler.
/// </summary>
internal sealed class PostgresSave(PostgresDatabase database) : ISessionSave
{
    private const int MostRoundsInOneStatement = 256;
    private const long MostBytesInOneStatement = 16 * 1024 * 1024;

    // Under a crowd, one is worked on while the other waits for the disk.
    public int Lanes => 2;

    public async Task<bool[]> TogetherAsync(IReadOnlyList<SessionChanges> writes)
    {
        await using var connection = await database.OpenForCommitAsync();
        await using var lone = LoneRound(connection, writes);
        if (lone is not null)
        {
            return [await lone.ExecuteScalarAsync() is true];
        }

        await using var batch = Batch(connection, writes);
        var saved = (await batch.ExecuteScalarAsync() as string[] ?? []).ToHashSet(StringComparer.Ordinal);
        return [.. writes.Select(write => saved.Contains(write.Id))];
    }

    public bool Commit(StoreContext context, SessionChanges changes) =>
        database.Commit(context, () => Alone(context, changes));

    public bool Alone(StoreContext context, SessionChanges changes)
    {
        var connection = (NpgsqlConnection)context.Database.GetDbConnection();
        if (changes.Added.Length <= MostRoundsInOneStatement && changes.Size <= MostBytesInOneStatement)
        {
            return TrySave(connection, changes);
        }

        // No message to the server may reach 1 GB, so what can be large goes in parts.
        var head = changes with
        {
            Added = [],
            Changed = [],
            Checkpoints = [],
            RewoundTo = changes.RewoundTo ?? long.MaxValue,
        };
        if (!TrySave(connection, head))
        {
            return false;
        }

        AddRounds(context, changes.Id, changes.Added);
        CopyCheckpoints(connection, changes);
        foreach (var group in RoundFormat.InGroups(changes.Changed, MostBytesInOneStatement))
        {
            UpdateReports(connection, changes.Id, group);
        }

        return true;
    }

    public void AddRounds(StoreContext context, string id, Round[] rounds)
    {
        var connection = (NpgsqlConnection)context.Database.GetDbConnection();
        using var copy = connection.BeginBinaryImport(
            "COPY rounds (session_id, number, key, is_open, opening, reports) FROM STDIN (FORMAT BINARY)"
        );
        foreach (var round in rounds)
        {
            copy.StartRow();
            copy.Write(id, NpgsqlDbType.Text);
            copy.Write(round.Index, NpgsqlDbType.Bigint);
            copy.Write(round.Key, NpgsqlDbType.Text);
            copy.Write(round.IsOpen, NpgsqlDbType.Boolean);
            copy.Write(RoundFormat.Opening(round), NpgsqlDbType.Bytea);
            copy.Write(RoundFormat.Reports(round), NpgsqlDbType.Bytea);
        }

        copy.Complete();
    }

    private static bool TrySave(NpgsqlConnection connection, SessionChanges changes)
    {
        using var batch = Batch(connection, [changes]);
        return batch.ExecuteScalar() is string[] { Length: 1 };
    }

    /// <summary>One round trip and one transaction. Its result is the ids of the sessions that were saved.</summary>
    private static NpgsqlBatch Batch(NpgsqlConnection connection, IReadOnlyList<SessionChanges> writes)
    {
        var batch = new NpgsqlBatch(connection);
        var added = Owned(writes, write => write.Added);
        var changed = Owned(writes, write => write.Changed);
        batch.BatchCommands.Add(
            new("SELECT save_sessions($1,$2,$3,$4,$5,$6,$7,$8,$9,$10,$11,$12,$13,$14,$15,$16,$17,$18,$19,$20,$21)")
            {
                Parameters =
                {
                    Column(writes, write => write.Id),
                    Column(writes, write => write.ExpectedVersion),
                    Column(writes, write => write.Version),
                    Column(writes, write => write.Info.RoundsOpened),
                    Column(writes, write => write.LastScored),
                    Column(writes, write => write.HasVoids),
                    Column(writes, write => write.Experts),
                    Column(writes, write => write.Features),
                    Column(writes, write => write.State),
                    Column(writes, write => write.Summary),
                    Column(writes, write => write.Info.UpdatedAt.UtcDateTime),
                    Column(added, round => round.Owner.Id),
                    Column(added, round => round.Item.Index),
                    Column(added, round => round.Item.Key),
                    Column(added, round => round.Item.IsOpen),
                    Column(added, round => RoundFormat.Opening(round.Item)),
                    Column(added, round => RoundFormat.Reports(round.Item)),
                    Column(changed, round => round.Owner.Id),
                    Column(changed, round => round.Item.Index),
                    Column(changed, round => round.Item.IsOpen),
                    Column(changed, round => RoundFormat.Reports(round.Item)),
                },
            }
        );
        if (writes.Where(write => write.TouchesMilestones).ToList() is { Count: > 0 } milestones)
        {
            batch.BatchCommands.Add(Milestones(milestones));
        }

        return batch;
    }

    /// <summary>
    /// The usual write, when it has no company: one round and nothing else. Its result is whether it was saved. Null
    /// for any other.
    /// </summary>
    private static NpgsqlCommand? LoneRound(NpgsqlConnection connection, IReadOnlyList<SessionChanges> writes)
    {
        if (
            writes is not [{ Experts: null, Features: null, TouchesMilestones: false } write]
            || write.Added.Length + write.Changed.Length != 1
        )
        {
            return null;
        }

        var isNew = write.Added.Length == 1;
        var round = isNew ? write.Added[0] : write.Changed[0];
        return new("SELECT save_round($1,$2,$3,$4,$5,$6,$7,$8,$9,$10,$11,$12,$13,$14)", connection)
        {
            Parameters =
            {
                Value(write.Id),
                Value(write.ExpectedVersion),
                Value(write.Version),
                Value(write.Info.RoundsOpened),
                Value(write.LastScored),
                Value(write.HasVoids),
                Value(write.State),
                Value(write.Summary),
                Value(write.Info.UpdatedAt.UtcDateTime),
                Value(round.Index),
                Value(isNew ? round.Key : null),
                Value(round.IsOpen),
                Value(isNew ? RoundFormat.Opening(round) : null),
                Value(RoundFormat.Reports(round)),
            },
        };
    }

    private static NpgsqlBatchCommand Milestones(List<SessionChanges> writes)
    {
        var checkpoints = Owned(writes, write => write.Checkpoints);
        var samples = Owned(writes, write => write.Samples);
        return new("SELECT save_milestones($1,$2,$3,$4,$5,$6,$7,$8,$9,$10,$11)")
        {
            Parameters =
            {
                Column(writes, write => write.Id),
                Column(writes, write => write.Version),
                Column(writes, write => write.RewoundTo ?? long.MaxValue),
                Column(writes, write => write.Info.Summary.Rounds),
                Column(checkpoints, checkpoint => checkpoint.Owner.Id),
                Column(checkpoints, checkpoint => checkpoint.Item.Position),
                Column(checkpoints, checkpoint => checkpoint.Item.Expiry),
                Column(checkpoints, checkpoint => checkpoint.Item.State),
                Column(samples, sample => sample.Owner.Id),
                Column(samples, sample => sample.Item.Position),
                Column(samples, sample => ScoreFormat.Bytes(sample.Item)),
            },
        };
    }

    private static void CopyCheckpoints(NpgsqlConnection connection, SessionChanges changes)
    {
        using var copy = connection.BeginBinaryImport(
            "COPY checkpoints (session_id, last_scored, expiry, state) FROM STDIN (FORMAT BINARY)"
        );
        foreach (var checkpoint in changes.Checkpoints)
        {
            copy.StartRow();
            copy.Write(changes.Id, NpgsqlDbType.Text);
            copy.Write(checkpoint.Position, NpgsqlDbType.Bigint);
            copy.Write(checkpoint.Expiry, NpgsqlDbType.Bigint);
            copy.Write(checkpoint.State, NpgsqlDbType.Bytea);
        }

        copy.Complete();
    }

    private static void UpdateReports(NpgsqlConnection connection, string id, Round[] rounds)
    {
        const string Update = """
            UPDATE rounds r SET is_open = c.is_open, reports = c.reports
            FROM unnest($2, $3, $4) AS c (number, is_open, reports)
            WHERE r.session_id = $1 AND r.number = c.number AND r.number = ANY ($2)
            """;
        using var command = new NpgsqlCommand(Update, connection)
        {
            Parameters =
            {
                Value(id),
                Column(rounds, round => round.Index),
                Column(rounds, round => round.IsOpen),
                Column(rounds, RoundFormat.Reports),
            },
        };
        command.ExecuteNonQuery();
    }

    private static List<(SessionChanges Owner, T Item)> Owned<T>(
        IReadOnlyList<SessionChanges> writes,
        Func<SessionChanges, IReadOnlyList<T>> items
    )
    {
        var owned = new List<(SessionChanges, T)>(writes.Count);
        foreach (var write in writes)
        {
            foreach (var item in items(write))
            {
                owned.Add((write, item));
            }
        }

        return owned;
    }
}
