using AggregationService.Core;
using AggregationService.Core.Panels.Pages;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sqlite;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using static AggregationService.Storage.Postgres.PostgresParameters;

namespace AggregationService.Storage.Panels;

/// <summary>Writes a panel's pages in bulk, in the context's transaction.</summary>
internal static class PageSave
{
    private const long BytesInOneStep = 1 << 20;
    private const int PagesInOneStep = 2000;

    // PostgreSQL can neither take nor send a value of 1 GB, and a backup spells each byte as two.
    private const long LargestPage = 500_000_000;

    /// <summary>
    /// The writes in steps of about a megabyte. Each is read from the changes only when it is asked for.
    /// </summary>
    public static IEnumerable<Action> Steps(StoreContext context, string id, IEnumerable<Page> changes)
    {
        var pages = new List<Page>();
        var bytes = 0L;
        foreach (var page in changes)
        {
            Limits.CheckCount(
                page.Data?.Length ?? 0,
                LargestPage,
                "bytes in what one group of this panel's series keeps"
            );
            pages.Add(page);
            bytes += page.Data?.Length ?? 0;
            if (bytes >= BytesInOneStep || pages.Count == PagesInOneStep)
            {
                yield return Step(context, id, pages);
                pages = [];
                bytes = 0;
            }
        }

        if (pages.Count > 0)
        {
            yield return Step(context, id, pages);
        }
    }

    private static Action Step(StoreContext context, string id, List<Page> pages) =>
        context.Database.GetDbConnection() switch
        {
            NpgsqlConnection postgres => () => Write(postgres, id, pages),
            var sqlite => () => Write((SqliteConnection)sqlite, id, pages),
        };

    private static void Write(NpgsqlConnection connection, string id, List<Page> pages)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var deleted in pages.Where(page => page.Data is null))
        {
            // One by one: before its first ANALYZE, the server would read the whole panel to join a list of keys.
            var key = deleted.Key;
            batch.BatchCommands.Add(
                new(
                    "DELETE FROM panel_pages WHERE panel_id = $1 AND kind = $2 "
                        + "AND shard = $3 AND major = $4 AND minor = $5"
                )
                {
                    Parameters =
                    {
                        Value(id),
                        Value((int)key.Kind),
                        Value(key.Shard),
                        Value(key.Major),
                        Value(key.Minor),
                    },
                }
            );
        }

        var written = pages.FindAll(page => page.Data is not null);
        batch.BatchCommands.Add(
            new(
                """
                INSERT INTO panel_pages (panel_id, kind, shard, major, minor, data)
                SELECT $1, * FROM unnest($2, $3, $4, $5, $6)
                ON CONFLICT (panel_id, kind, shard, major, minor) DO UPDATE SET data = excluded.data
                """
            )
            {
                Parameters =
                {
                    Value(id),
                    Column(written, page => (int)page.Key.Kind),
                    Column(written, page => page.Key.Shard),
                    Column(written, page => page.Key.Major),
                    Column(written, page => page.Key.Minor),
                    Column(written, page => page.Data),
                },
            }
        );
        batch.ExecuteNonQuery();
    }

    private static void Write(SqliteConnection connection, string id, List<Page> pages)
    {
        const string Delete =
            "DELETE FROM panel_pages WHERE panel_id = ?1 AND kind = ?2 AND shard = ?3 AND major = ?4 AND minor = ?5";
        const string Upsert = """
            INSERT INTO panel_pages (panel_id, kind, shard, major, minor, data) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
            ON CONFLICT DO UPDATE SET data = excluded.data
            """;
        using var statements = new SqliteStatements(connection);
        foreach (var (key, data) in pages)
        {
            if (data is null)
            {
                statements.Run(Delete, id, (int)key.Kind, key.Shard, key.Major, key.Minor);
            }
            else
            {
                statements.Run(Upsert, id, (int)key.Kind, key.Shard, key.Major, key.Minor, data);
            }
        }
    }
}
