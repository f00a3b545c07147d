using Npgsql;
using NpgsqlTypes;

namespace AggregationService.Storage.Postgres;

/// <summary>Typed parameters for hand-written SQL, with no boxing.</summary>
internal static class PostgresParameters
{
    /// <summary>One value of each row, as an array for <c>unnest</c>.</summary>
    public static NpgsqlParameter<TValue[]> Column<TRow, TValue>(IReadOnlyList<TRow> rows, Func<TRow, TValue> value)
    {
        var values = new TValue[rows.Count];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = value(rows[i]);
        }

        return new NpgsqlParameter<TValue[]>
        {
            TypedValue = values,
            NpgsqlDbType = NpgsqlDbType.Array | ElementType<TValue>(),
        };
    }

    public static NpgsqlParameter<T> Value<T>(T value) => new() { TypedValue = value, NpgsqlDbType = ElementType<T>() };

    private static NpgsqlDbType ElementType<T>() =>
        Type.GetTypeCode(typeof(T)) switch
        {
            TypeCode.String => NpgsqlDbType.Text,
            TypeCode.Int32 => NpgsqlDbType.Integer,
            TypeCode.Int64 => NpgsqlDbType.Bigint,
            TypeCode.Boolean => NpgsqlDbType.Boolean,
            TypeCode.DateTime => NpgsqlDbType.TimestampTz,
            _ => NpgsqlDbType.Bytea,
        };
}
