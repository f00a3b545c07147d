using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Writing;

/// <summary>Holds a table to the panel's way of counting time and to its task, which its first tables decide.</summary>
internal static class TimeIntake
{
    public static void Settle(PanelState panel, PanelTable table)
    {
        var head = panel.Head;
        foreach (var (column, value) in table.Task)
        {
            if (!head.Task.TryAdd(column, value) && head.Task[column] != value)
            {
                throw Invalid(
                    $"The column {Quote(column)} is {Quote(value)} here, but was {Quote(head.Task[column])} in this "
                        + $"panel's earlier tables. Use a panel for each, or name the column in series=."
                );
            }
        }

        head.IsNumbered ??= 2 * table.Rows.Count(row => row.Target.IsNumber) > table.Rows.Count;
        if (panel.Plan is { Lag: > 0, Unit: null } && head.IsNumbered == false)
        {
            throw Invalid(
                "This panel has a lag, and its times are not whole numbers, so it must be created with a unit."
            );
        }

        if (head.Unit is null && TimesOfForecasts(table, head.IsNumbered == true) is { Count: > 0 } times)
        {
            head.Unit = PanelCalendar.UnitOf(times);
        }
    }

    /// <summary>A row's origin. A history with none is one step ahead.</summary>
    public static Moment OriginOf(PanelRow row, PanelCalendar calendar) => row.Origin ?? calendar.Shift(row.Target, -1);

    public static void Check(Moment time, string member, bool isNumbered)
    {
        if (time.IsNumber != isNumbered)
        {
            var theirs = isNumbered ? "whole numbers" : "dates and times";
            throw Invalid($"The {member} {time} is not like this panel's other times, which are {theirs}.");
        }

        if (time.Value is > PanelCalendar.LargestNumber or < -PanelCalendar.LargestNumber)
        {
            throw Invalid($"The {member} {time} is too large; it may be at most {PanelCalendar.LargestNumber}.");
        }
    }

    private static HashSet<Moment> TimesOfForecasts(PanelTable table, bool isNumbered)
    {
        var times = new HashSet<Moment>();
        foreach (var row in table.Rows.Where(row => row.Opens))
        {
            times.Add(row.Target);
            times.Add(row.Origin ?? row.Target);
        }

        times.RemoveWhere(time => time.IsNumber != isNumbered);
        return times;
    }
}
