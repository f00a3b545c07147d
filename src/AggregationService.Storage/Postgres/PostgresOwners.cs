using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Postgres;

/// <summary>In PostgreSQL a long transaction holds up no other owner's writes, so each of these is one.</summary>
internal sealed class PostgresOwners(PostgresDatabase database) : IOwners
{
    public bool Create(
        StoreContext context,
        Holdings holdings,
        string id,
        IEnumerable<Action> steps,
        Func<bool> insertOwner
    ) => database.Commit(context, () =>
        {
            // There is no row to lock yet, and the rows of two who create one id must not meet.
            context.Database.ExecuteSql(
                $"SELECT pg_advisory_xact_lock(hashtext({holdings.OwnerTable}), hashtext({id}))"
            );
            var find = $"SELECT 1 AS \"Value\" FROM {holdings.OwnerTable} WHERE id = {{0}}";
            if (context.Database.SqlQueryRaw<int>(find, id).Any())
            {
                return false;
            }

            foreach (var step in steps)
            {
                step();
            }

            return insertOwner();
        });

    public bool Delete(StoreContext context, Holdings holdings, string id) => database.Commit(context, () =>
        {
            // The owner's row goes first: that waits for any write under way, and holds off the next.
            if (DeleteFrom(context, holdings.OwnerTable, "id", id) == 0)
            {
                return false;
            }

            Array.ForEach(holdings.Tables, table => DeleteFrom(context, table, holdings.KeyColumn, id));
            return true;
        });

    public void Sweep(StoreContext context) { }

    private static int DeleteFrom(StoreContext context, string table, string column, string id)
    {
        var delete = $"DELETE FROM {table} WHERE {column} = {{0}}";
        return context.Database.ExecuteSqlRaw(delete, id);
    }
}
