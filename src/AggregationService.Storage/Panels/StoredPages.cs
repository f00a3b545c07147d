using System.Data.Common;
using System.Diagnostics;
using AggregationService.Core.Panels.Pages;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;

namespace AggregationService.Storage.Panels;

/// <summary>One panel's stored pages, within a transaction. It blocks. The SQL is the same in both stores.</summary>
internal sealed class StoredPages(StoreContext context, string id, bool canRepeat, CancellationToken cancellation)
    : IPageSource
{
    private readonly long start = Stopwatch.GetTimestamp();

    public List<Page> Read(PageRange range)
    {
        cancellation.ThrowIfCancellationRequested();
        if (canRepeat)
        {
            StoreThreads.NoteWorkSince(start);
        }

        using var command = context.Database.GetDbConnection().CreateCommand();
        command.Transaction = context.Database.CurrentTransaction?.GetDbTransaction();
        command.CommandText = SqlFor(range);
        Bind(command, range);
        using var reader = command.ExecuteReader(System.Data.CommandBehavior.SequentialAccess);
        var pages = new List<Page>();
        while (reader.Read())
        {
            var key = new PageKey(range.First.Kind, reader.GetInt32(0), reader.GetInt64(1), reader.GetInt64(2));
            pages.Add(new Page(key, range.IsKeysOnly ? [] : reader.GetFieldValue<byte[]>(3)));
        }

        return pages;
    }

    private static string SqlFor(PageRange range)
    {
        // PostgreSQL ends a scan of an index only on plain bounds, so one shard's range is spelt out with those too.
        var place =
            range.First.Shard == range.Last.Shard
                ? "shard = @firstShard AND major BETWEEN @firstMajor AND @lastMajor"
                : "shard BETWEEN @firstShard AND @lastShard";
        var direction = range.IsBackwards ? "DESC" : "ASC";
        return $"""
            SELECT shard, major, minor{(range.IsKeysOnly ? "" : ", data")} FROM panel_pages
            WHERE panel_id = @id AND kind = @kind AND {place} {(range.Minor is null ? "" : "AND minor = @minor")}
              AND (shard, major, minor) >= (@firstShard, @firstMajor, @firstMinor)
              AND (shard, major, minor) <= (@lastShard, @lastMajor, @lastMinor)
            ORDER BY shard {direction}, major {direction}, minor {direction}
            LIMIT @most
            """;
    }

    private void Bind(DbCommand command, PageRange range)
    {
        Add("id", id);
        Add("kind", (int)range.First.Kind);
        Add("firstShard", range.First.Shard);
        Add("firstMajor", range.First.Major);
        Add("firstMinor", range.First.Minor);
        Add("lastShard", range.Last.Shard);
        Add("lastMajor", range.Last.Major);
        Add("lastMinor", range.Last.Minor);
        Add("minor", range.Minor ?? 0);
        Add("most", range.Most);

        void Add(string name, object value)
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = name;
            parameter.Value = value;
            command.Parameters.Add(parameter);
        }
    }
}
