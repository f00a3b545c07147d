using System.Globalization;
using System.Numerics;
using System.Text;
using AggregationService.Tables.Cells;
using NodaTime;
using Parquet.Data;
using Parquet.Schema;

namespace AggregationService.Tables.Formats.Parquet;

/// <summary>The cells of one column in one row group, decoded.</summary>
internal abstract class ParquetColumn
{
    /// <summary>For a column of lists, which is refused wherever it is given a role.</summary>
    public static ParquetColumn Unsupported { get; } = new Constant();

    /// <summary>Valid until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int row);

    public virtual double? Number(int row) => null;

    public static CellType TypeOf(DataField field) =>
        field switch
        {
            DateTimeDataField { DateTimeFormat: DateTimeFormat.Date } => CellType.Date,
            DateTimeDataField { DateTimeFormat: not DateTimeFormat.Impala, IsAdjustedToUTC: true } => CellType.Instant,
            DateTimeDataField => CellType.Clock,
            TimeDataField => CellType.Text,
            _ => Type.GetTypeCode(field.ClrType) switch
            {
                >= TypeCode.SByte and <= TypeCode.Int64 => CellType.Whole,
                >= TypeCode.Single and <= TypeCode.Decimal => CellType.Number,
                _ => CellType.Text,
            },
        };

    public static ParquetColumn Of(RawColumnData data, DataField field, int rows, DateTimeZone? zone)
    {
        var places = new Places(data, field, rows);
        return data switch
        {
            RawColumnData<long> times when field is TimeDataField time => Spelled(times, places, Clock<long>(time)),
            RawColumnData<int> times when field is TimeDataField time => Spelled(times, places, Clock<int>(time)),
            RawColumnData<double> numbers => new Numbers<double>(numbers, places),
            RawColumnData<float> numbers => new Numbers<float>(numbers, places),
            RawColumnData<decimal> numbers => new Numbers<decimal>(numbers, places),
            RawColumnData<long> numbers => new Numbers<long>(numbers, places),
            RawColumnData<ulong> numbers => new Numbers<ulong>(numbers, places),
            RawColumnData<int> numbers => new Numbers<int>(numbers, places),
            RawColumnData<uint> numbers => new Numbers<uint>(numbers, places),
            RawColumnData<short> numbers => new Numbers<short>(numbers, places),
            RawColumnData<ushort> numbers => new Numbers<ushort>(numbers, places),
            RawColumnData<sbyte> numbers => new Numbers<sbyte>(numbers, places),
            RawColumnData<byte> numbers => new Numbers<byte>(numbers, places),
            RawColumnData<bool> flags => Spelled(flags, places, flag => flag ? "true" : "false"),
            RawColumnData<Guid> ids => Spelled(ids, places, id => id.ToString()),
            RawColumnData<ReadOnlyMemory<char>> texts => Texts(texts, places),
            RawColumnData<ReadOnlyMemory<byte>> bytes => Spelled(bytes, places, text =>
                Encoding.UTF8.GetString(text.Span)
            ),
            RawColumnData<DateTime> times => Times(times, places, TypeOf(field), zone),
            _ => Unsupported,
        };
    }

    private static Func<T, string> Clock<T>(TimeDataField field)
        where T : IBinaryInteger<T>
    {
        var nanoseconds = field.Precision switch
        {
            TimeUnitPrecision.Millis => 1_000_000,
            TimeUnitPrecision.Micros => 1_000,
            _ => 1,
        };
        return time => TimeSpan.FromTicks(long.CreateTruncating(time) * nanoseconds / 100).ToString();
    }

    private static Strings Times(RawColumnData<DateTime> data, Places places, CellType type, DateTimeZone? zone)
    {
        var areAllMidnight = true;
        foreach (var time in data.Values[..places.Values])
        {
            areAllMidnight &= time.TimeOfDay == TimeSpan.Zero;
        }

        var format = StoredTimes.FormatOf(type, areAllMidnight);
        if (type != CellType.Instant)
        {
            return Spelled(data, places, time => StoredTimes.Spell(time, format));
        }

        return Spelled(data, places, time =>
            Instant
                .FromDateTimeUtc(DateTime.SpecifyKind(time, DateTimeKind.Utc))
                .InZone(zone ?? DateTimeZone.Utc)
                .ToDateTimeOffset()
                .ToString(format, CultureInfo.InvariantCulture)
        );
    }

    private static Strings Spelled<T>(RawColumnData<T> data, Places places, Func<T, string> spell)
        where T : struct
    {
        var known = new Dictionary<T, string>();
        return new(places.Spread(data.Values, value =>
            {
                if (!known.TryGetValue(value, out var text))
                {
                    text = spell(value);
                    known[value] = text;
                }

                return text;
            }));
    }

    private static Strings Texts(RawColumnData<ReadOnlyMemory<char>> data, Places places)
    {
        var known = new CellCache<string>();
        return new(places.Spread(data.Values, value =>
            {
                if (known.TryGet(value.Span, out var shared))
                {
                    return shared;
                }

                var text = value.ToString();
                return known.Add(text, text);
            }));
    }

    /// <summary>Which rows have a value. Parquet stores only those, end to end.</summary>
    private sealed class Places
    {
        public Places(RawColumnData data, DataField field, int rows)
        {
            HasValue = new bool[rows];
            var levels = field.MaxDefinitionLevel > 0 ? data.DefinitionLevels : [];
            for (var row = 0; row < rows; row++)
            {
                HasValue[row] = field.MaxDefinitionLevel == 0 || levels[row] == field.MaxDefinitionLevel;
                Values += HasValue[row] ? 1 : 0;
            }
        }

        public bool[] HasValue { get; }

        public int Values { get; }

        public TOut?[] Spread<T, TOut>(ReadOnlySpan<T> values, Func<T, TOut> convert)
        {
            var spread = new TOut?[HasValue.Length];
            var next = 0;
            for (var row = 0; row < spread.Length; row++)
            {
                if (HasValue[row])
                {
                    spread[row] = convert(values[next]);
                    next++;
                }
            }

            return spread;
        }
    }

    private sealed class Constant : ParquetColumn
    {
        public override ReadOnlySpan<char> Text(int row) => "(a list)";
    }

    private sealed class Strings(string?[] cells) : ParquetColumn
    {
        public override ReadOnlySpan<char> Text(int row) => cells[row];
    }

    private sealed class Numbers<T>(RawColumnData<T> data, Places places) : ParquetColumn
        where T : struct, INumber<T>
    {
        private readonly T[] cells = places.Spread(data.Values, value => value);
        private readonly char[] digits = new char[40];

        public override ReadOnlySpan<char> Text(int row) =>
            places.HasValue[row] && cells[row].TryFormat(digits, out var length, [], CultureInfo.InvariantCulture)
                ? digits.AsSpan(0, length)
                : [];

        public override double? Number(int row)
        {
            if (!places.HasValue[row])
            {
                return double.NaN;
            }

            // Single precision stands for its shortest decimal, as in CSV: 0.1, and not 0.10000000149.
            return typeof(T) == typeof(float) && T.IsFinite(cells[row])
                ? csFastFloat.FastDoubleParser.ParseDouble(Text(row))
                : double.CreateTruncating(cells[row]);
        }
    }
}
