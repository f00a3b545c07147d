using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Panels;

/// <summary>
/// Origins for a backtest of a history that has only horizons. Played as one step ahead, it would score too well. A
/// horizon is taken to count the shortest step between the targets, which errs on the side of knowing less.
/// </summary>
internal sealed class HintedOrigins
{
    private readonly int horizon;
    private readonly long step;
    private readonly bool isInMonths;
    private readonly bool areMonthEnds;

    public HintedOrigins(TableScan scan, TimeColumns target, int horizon)
    {
        this.horizon = horizon;
        var targets = new HashSet<Moment>();
        using var rows = scan.Open();
        while (rows.MoveToNextSound())
        {
            if (scan.Times.Read(rows, target) is { } time && targets.Add(time))
            {
                Limits.CheckCount(targets.Count, scan.Limits.TableForecasts, "times in this table");
            }
        }

        var areNumbers = targets.Any(time => time.IsNumber);
        var days = areNumbers ? [] : targets.Select(time => new DateTime(time.Value)).ToList();
        areMonthEnds = days.Count > 1 && days.TrueForAll(day => day == EndOfMonth(day));
        isInMonths = areMonthEnds || (days.Count > 1 && days.TrueForAll(day => day is { Day: 1, TimeOfDay.Ticks: 0 }));
        var places = isInMonths ? days.Select(day => (12L * day.Year) + day.Month) : targets.Select(time => time.Value);
        var ordered = places.Distinct().Order().ToList();
        var gaps = ordered.Zip(ordered.Skip(1), (earlier, later) => later - earlier);
        step = gaps.DefaultIfEmpty(areNumbers ? 1 : TimeSpan.TicksPerDay).Min();
        var length = (areNumbers, isInMonths) switch
        {
            (true, _) => $"{step}",
            (_, true) => Prose.Count(step, "month"),
            _ when step % TimeSpan.TicksPerDay == 0 => Prose.Count(step / TimeSpan.TicksPerDay, "day"),
            _ => $"{TimeSpan.FromTicks(step)}",
        };
        scan.Notes.Add(
            "No column gives an origin, "
                + $"so {Prose.Quote(scan.Columns[horizon])} was taken to count steps of {length} back "
                + $"from the target, and outcomes had that delay; ignore={scan.Columns[horizon]} reads one step ahead."
        );
    }

    public Moment Read(TableRows rows, Moment target)
    {
        if (
            rows.TryNumber(horizon) is not { } steps
            || !double.IsInteger(steps)
            || Before(target, steps * step) is not { } origin
        )
        {
            throw rows.Invalid(horizon, $"{rows.Shown(horizon)} is not a whole number of steps that gives an origin.");
        }

        return target with
        {
            Value = origin,
        };
    }

    private static DateTime EndOfMonth(DateTime day) =>
        new(day.Year, day.Month, DateTime.DaysInMonth(day.Year, day.Month));

    /// <summary>Null if no such time can be written.</summary>
    private long? Before(Moment target, double distance)
    {
        if (isInMonths)
        {
            var day = new DateTime(target.Value);
            if (day.Year - (distance / 12) is < 2 or > 9998)
            {
                return null;
            }

            var earlier = day.AddMonths(-(int)distance);
            return (areMonthEnds ? EndOfMonth(earlier) : earlier).Ticks;
        }

        var value = Math.Abs(distance) < DateTime.MaxValue.Ticks ? target.Value - (long)distance : (long?)null;
        return target.IsNumber || (value >= 0 && value <= DateTime.MaxValue.Ticks) ? value : null;
    }
}
