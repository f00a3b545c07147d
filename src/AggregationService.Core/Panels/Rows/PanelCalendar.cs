using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Rows;

/// <summary>A panel's arithmetic of time: horizons, and when an outcome becomes known.</summary>
internal sealed record PanelCalendar(TimeUnit Unit, int Lag)
{
    /// <summary>Times that are whole numbers stay within this, so that no difference of two overflows.</summary>
    public const long LargestNumber = 4_000_000_000_000_000_000;

    private const long Day = TimeSpan.TicksPerDay;

    private bool IsInDays => Unit is TimeUnit.Day or TimeUnit.Month;

    /// <summary>The coarsest unit in which all the times are whole. They are all numbers, or none is.</summary>
    public static TimeUnit UnitOf(IReadOnlyCollection<Moment> times)
    {
        if (times.Any(time => time.IsNumber))
        {
            return TimeUnit.Step;
        }

        TimeUnit[] units = [TimeUnit.Month, TimeUnit.Day, TimeUnit.Hour, TimeUnit.Minute];
        var unit = units.FirstOrDefault(unit => times.All(time => Fits(unit, time)), TimeUnit.Second);

        // The last day of a month and the first of the next are a daily panel's first table.
        var isTurnOfMonth = unit == TimeUnit.Month && times.Max(DayOf) - times.Min(DayOf) == 1;
        return isTurnOfMonth ? TimeUnit.Day : unit;
    }

    /// <summary>The target less the origin, or a refusal that names the unit.</summary>
    public long Horizon(Moment origin, Moment target)
    {
        Require(origin, "origin");
        Require(target, "target");
        return Distance(origin, target)
            ?? throw Invalid($"From {origin} to {target} is not a whole number of the panel's unit, {Unit.Spelled()}.");
    }

    /// <summary>The target less the origin; null if that is no whole number of units.</summary>
    public long? Distance(Moment origin, Moment target)
    {
        if (!Fits(Unit, origin) || !Fits(Unit, target))
        {
            return null;
        }

        if (IsInDays)
        {
            return Unit == TimeUnit.Day ? DayOf(target) - DayOf(origin) : MonthOf(target) - MonthOf(origin);
        }

        var (units, rest) = Math.DivRem(target.Instant - origin.Instant, LengthOf(Unit));
        return rest == 0 ? units : null;
    }

    /// <summary>
    /// The month of the year, the day of the week or the hour of the day. Whole numbers have no season.
    /// </summary>
    public Season SeasonOf(Moment time) =>
        Unit switch
        {
            TimeUnit.Step => default,
            TimeUnit.Month => new((int)(MonthOf(time) % 12), 12),
            TimeUnit.Day => new((int)(DayOf(time) % 7), 7),
            _ => new((int)((time.Instant + Day) % Day / TimeSpan.TicksPerHour), 24),
        };

    public void Require(Moment time, string member)
    {
        if (!Fits(Unit, time))
        {
            throw Invalid(
                $"The {member} {time} does not fit the panel's unit, {Unit.Spelled()}. "
                    + "A panel's unit is set when it is created, or else by its first forecasts."
            );
        }
    }

    /// <summary>The time some units later. The end of a month stays one.</summary>
    public Moment Shift(Moment time, long units)
    {
        if (time.IsNumber)
        {
            return time with { Value = time.Value + units };
        }

        var ticks = Unit == TimeUnit.Month ? (Int128)DaysIn(time, units) * Day : (Int128)units * LengthOf(Unit);
        var kind = time.Kind == MomentKind.Date && !IsInDays ? MomentKind.Clock : time.Kind;
        return time with { Kind = kind, Value = (long)Int128.Clamp(time.Value + ticks, 0, DateTime.MaxValue.Ticks) };
    }

    /// <summary>The date of an outcome: its own, or else its target plus the lag.</summary>
    public Moment DateOf(Moment target, Moment? asOf) => asOf ?? (Lag == 0 ? target : Shift(target, Lag));

    /// <summary>Whether an outcome's date is at or before an origin: by calendar day, where origins are days.</summary>
    public bool IsKnown(Moment target, Moment? asOf, Moment origin)
    {
        if (asOf is { } date && IsInDays)
        {
            return date.Value / Day <= DayOf(origin);
        }

        var due = DateOf(target, asOf);
        return IsInDays && Fits(TimeUnit.Day, due) ? DayOf(due) <= DayOf(origin) : due.Instant <= origin.Instant;
    }

    /// <summary>
    /// The time as replies give it: where the unit is a day or a month, a midnight with no zone is its date.
    /// </summary>
    public Moment Plain(Moment time) =>
        IsInDays && time.Kind == MomentKind.Clock && time.Value % Day == 0
            ? time with
            {
                Kind = MomentKind.Date,
            }
            : time;

    // A zoned time may be whole on its own clock or in UTC, since both spell one time.
    private static bool Fits(TimeUnit unit, Moment time) =>
        unit switch
        {
            _ when time.IsNumber || unit == TimeUnit.Step => time.IsNumber && unit == TimeUnit.Step,
            TimeUnit.Month => Fits(TimeUnit.Day, time) && (DateOf(time).Day == 1 || IsMonthEnd(DateOf(time))),
            _ => time.Value % LengthOf(unit) == 0 || time.Instant % LengthOf(unit) == 0,
        };

    private static long LengthOf(TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Step => 1,
            TimeUnit.Second => TimeSpan.TicksPerSecond,
            TimeUnit.Minute => TimeSpan.TicksPerMinute,
            TimeUnit.Hour => TimeSpan.TicksPerHour,
            _ => Day,
        };

    private static long DayOf(Moment time) => (time.Value % Day == 0 ? time.Value : time.Instant) / Day;

    private static DateOnly DateOf(Moment time) =>
        DateOnly.FromDayNumber((int)Math.Clamp(DayOf(time), 0, DateOnly.MaxValue.DayNumber));

    private static long MonthOf(Moment time) => (12 * (DateOf(time).Year - 1)) + DateOf(time).Month - 1;

    private static bool IsMonthEnd(DateOnly date) => date.Day == DateTime.DaysInMonth(date.Year, date.Month);

    /// <summary>The days from a time to the same day some months later.</summary>
    private static long DaysIn(Moment time, long months)
    {
        const int LastMonth = (12 * 9999) - 1;
        var start = DateOf(time);
        var end = start.AddMonths((int)Math.Clamp(months, -MonthOf(time), LastMonth - MonthOf(time)));
        var toMonthEnd = IsMonthEnd(start) ? DateTime.DaysInMonth(end.Year, end.Month) - end.Day : 0;
        return end.DayNumber + toMonthEnd - start.DayNumber;
    }
}
