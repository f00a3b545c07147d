using System.Globalization;
using System.Runtime.InteropServices;

namespace AggregationService.Core.Panels.Rows;

internal enum MomentKind : byte
{
    /// <summary>A whole number that counts steps.</summary>
    Number,

    /// <summary>A day, or the first day of a period such as a month.</summary>
    Date,

    /// <summary>A date and a time of day, with no zone.</summary>
    Clock,

    /// <summary>A date and a time of day, with its offset from UTC.</summary>
    Zoned,
}

/// <summary>A time as a table gives it.</summary>
/// <param name="Kind">How it was written.</param>
/// <param name="Value">The number, or the <see cref="DateTime.Ticks"/> of the date and time as written.</param>
/// <param name="OffsetMinutes">How far a zoned time is ahead of UTC.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Moment(MomentKind Kind, long Value, short OffsetMinutes = 0)
{
    private const string DateFormat = "yyyy-MM-dd";
    private const string ClockFormat = "yyyy-MM-ddTHH:mm:ss.FFFFFFF";

    public bool IsNumber => Kind == MomentKind.Number;

    /// <summary>
    /// Equal for two spellings of one time, and in the order of time. A time with no zone counts as UTC.
    /// </summary>
    public long Instant => Value - (OffsetMinutes * TimeSpan.TicksPerMinute);

    public static Moment Of(long number) => new(MomentKind.Number, number);

    public static Moment Of(DateOnly date) => new(MomentKind.Date, date.DayNumber * TimeSpan.TicksPerDay);

    public static Moment Of(DateTime clock) => new(MomentKind.Clock, clock.Ticks);

    public static Moment Of(DateTimeOffset time) => new(MomentKind.Zoned, time.Ticks, (short)time.TotalOffsetMinutes);

    /// <summary>Reads what <see cref="ToString"/> writes, or throws a <see cref="FormatException"/>.</summary>
    public static Moment Parse(string text)
    {
        var culture = CultureInfo.InvariantCulture;
        if (long.TryParse(text, culture, out var number))
        {
            return Of(number);
        }

        if (text.Split('T') is not [_, var clock])
        {
            return Of(DateOnly.ParseExact(text, DateFormat, culture));
        }

        return clock.AsSpan().ContainsAny("Z+-")
            ? Of(DateTimeOffset.Parse(text, culture))
            : Of(DateTime.Parse(text, culture));
    }

    /// <summary>ISO 8601, or the number.</summary>
    public override string ToString() =>
        Kind switch
        {
            MomentKind.Number => Value.ToString(CultureInfo.InvariantCulture),
            MomentKind.Date => DateOnly.FromDateTime(new DateTime(Value)).ToString("O", CultureInfo.InvariantCulture),
            MomentKind.Clock => Print(ClockFormat),
            _ => Print(ClockFormat) + Zone(),
        };

    private string Print(string format) => new DateTime(Value).ToString(format, CultureInfo.InvariantCulture);

    private string Zone()
    {
        var (hours, minutes) = Math.DivRem(Math.Abs((int)OffsetMinutes), 60);
        var sign = OffsetMinutes < 0 ? '-' : '+';
        return OffsetMinutes == 0 ? "Z" : string.Create(CultureInfo.InvariantCulture, $"{sign}{hours:00}:{minutes:00}");
    }
}
