using System.Data;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Connections;

/// <summary>
/// Reads one value of many megabytes. The usual way takes a second copy of it, in a buffer that a pool then keeps.
/// </summary>
internal static class LargeValue
{
    /// <summary>The query's first value. Its context must be in a transaction.</summary>
    public static byte[] Read(IQueryable<byte[]> query)
    {
        using var command = query.Take(1).CreateDbCommand();
        using var reader = command.ExecuteReader(CommandBehavior.SequentialAccess);
        return reader.Read() ? reader.GetFieldValue<byte[]>(0) : [];
    }
}
