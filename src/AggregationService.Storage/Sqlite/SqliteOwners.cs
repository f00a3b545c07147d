using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sqlite;

/// <summary>
/// SQLite has one writer, so many rows come and go in short commits, between which others may write. Rows without an
/// owner's row are invisible: an import writes that row last, and a delete removes it first. Meanwhile the id is listed
/// in the table <c>unowned</c>, with the token of whoever is at work on it. Whoever needs the id next takes over.
/// </summary>
internal sealed class SqliteOwners(SqliteDatabase database) : IOwners
{
    public bool Create(
        StoreContext context,
        Holdings holdings,
        string id,
        IEnumerable<Action> steps,
        Func<bool> insertOwner
    )
    {
        var mark = new Mark(context, holdings, id);
        using var step = steps.GetEnumerator();
        var hasStep = step.MoveNext();
        if (!hasStep && database.Commit(context, () => !mark.IsListed() && insertOwner()))
        {
            return true;
        }

        if (!database.Commit(context, () => !mark.HasOwner() && mark.Take()))
        {
            return false;
        }

        try
        {
            Purge(context, mark);
            for (; hasStep; hasStep = step.MoveNext())
            {
                if (!database.Commit(context, () => mark.IsMine() && Run(step.Current)))
                {
                    return false;
                }
            }

            return database.Commit(context, () => mark.Drop() && insertOwner());
        }
        catch
        {
            Discard(context, mark);
            throw;
        }
    }

    public bool Delete(StoreContext context, Holdings holdings, string id)
    {
        var mark = new Mark(context, holdings, id);
        var isDeleted = database.CommitRemoval(context, () => mark.DeleteOwner() && mark.Take());
        if (isDeleted)
        {
            Discard(context, mark);
        }

        return isDeleted;
    }

    public void Sweep(StoreContext context)
    {
        var listed = context.Database.SqlQueryRaw<Listing>(
            "SELECT owner_table AS OwnerTable, id AS Id, key_column AS KeyColumn, tables AS Tables FROM unowned"
        );
        foreach (var (ownerTable, id, keyColumn, tables) in listed.ToList())
        {
            var mark = new Mark(context, new Holdings(ownerTable, keyColumn, tables.Split(',')), id);
            if (database.CommitRemoval(context, () => mark.IsListed() && mark.Take()))
            {
                Discard(context, mark);
            }
        }
    }

    private static bool Run(Action step)
    {
        step();
        return true;
    }

    private void Discard(StoreContext context, Mark mark)
    {
        try
        {
            Purge(context, mark);
            database.CommitRemoval(context, mark.Drop);
        }
        catch (Exception failure) when (failure is SqliteException or OverloadedException)
        {
            // The id stays listed, so its rows go when it is next used, or at the next start.
        }
    }

    private void Purge(StoreContext context, Mark mark)
    {
        foreach (var table in mark.Holdings.Tables)
        {
            database.RemoveInSteps(context, table, $"{mark.Holdings.KeyColumn} = {{0}}", [mark.Id], mark.IsMine);
        }
    }

    private sealed record Listing(string OwnerTable, string Id, string KeyColumn, string Tables);

    /// <summary>One request's entry in <c>unowned</c>.</summary>
    private sealed record Mark(StoreContext Context, Holdings Holdings, string Id)
    {
        private const string Entry = "FROM unowned WHERE id = {0} AND owner_table = {1}";

        private readonly long token = Random.Shared.NextInt64();

        private object[] Values =>
            [Id, Holdings.OwnerTable, token, Holdings.KeyColumn, string.Join(',', Holdings.Tables)];

        public bool HasOwner() => Exists($"FROM {Holdings.OwnerTable} WHERE id = {{0}}");

        public bool DeleteOwner() => Changes($"DELETE FROM {Holdings.OwnerTable} WHERE id = {{0}}");

        public bool IsListed() => Exists(Entry);

        public bool IsMine() => Exists(Entry + " AND token = {2}");

        public bool Take() =>
            Changes(
                "REPLACE INTO unowned (id, owner_table, token, key_column, tables) VALUES ({0}, {1}, {2}, {3}, {4})"
            );

        public bool Drop() => Changes("DELETE " + Entry + " AND token = {2}");

        private bool Changes(string sql) => Context.Database.ExecuteSqlRaw(sql, Values) > 0;

        private bool Exists(string rows)
        {
            var find = $"SELECT 1 AS Value {rows}";
            return Context.Database.SqlQueryRaw<int>(find, Values).Any();
        }
    }
}
