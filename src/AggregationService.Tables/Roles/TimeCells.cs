using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using AggregationService.Tables.Times;

namespace AggregationService.Tables.Roles;

/// <summary>Reads the times of one table, whose dates all have one order of day and month.</summary>
/// <param name="open">Starts a pass over all rows, which only dates such as 01/02/2026 make necessary.</param>
internal sealed class TimeCells(Table table, TableOptions options, List<string> notes, Func<TableRows> open)
{
    private const int MostDatesWeighed = 100_000;

    // The years 1973 to 2286, in milliseconds since 1970.
    private const long FirstEpochTime = 100_000_000_000;
    private const long LastEpochTime = 9_999_999_999_999;

    private readonly CellCache<WrittenTime> known = new();
    private readonly List<TimeColumns> columns = [];
    private DateOrder[]? orders = DateOrders.Named(options.Dates) is { } given ? [given] : null;
    private bool hasEpochTimes;

    /// <summary>The orders of day and month that the table allows.</summary>
    public DateOrder[] Orders => orders ??= DateOrders.Possible(DatesThatNeedOrder());

    /// <summary>Makes these columns count when the order of day and month is worked out.</summary>
    public TimeColumns? Add(TimeColumns? time)
    {
        columns.AddRange(time is null ? [] : [time]);
        return time;
    }

    public WrittenTime Parse(ReadOnlySpan<char> cell)
    {
        if (known.TryGet(cell, out var time))
        {
            return time;
        }

        var text = cell.ToString();
        var needsOrder = TimeText.NeedsOrder(text);
        var moment = TimeText.Parse(text, needsOrder ? Orders[0] : DateOrder.Dmy);
        return known.Add(text, new WrittenTime(FromEpoch(moment), needsOrder && Orders.Length > 1));
    }

    /// <summary>The time in the current row, or null. The table is refused if it can be read in two ways.</summary>
    public Moment? Read(TableRows rows, TimeColumns time)
    {
        var written = Parse(time.Text(rows));
        if (written.IsDoubtful)
        {
            var choices = Orders.Select(order => $"dates={order.ToString().ToLowerInvariant()}");
            throw RefusalException.Invalid(
                $"{rows.Place(time.Parts[0])}: the table's dates, such as {Prose.Quote(time.Text(rows))}, do not show "
                    + $"one order of day and month; add {string.Join(" or ", choices)}."
            );
        }

        return written.Time;
    }

    public Moment Require(TableRows rows, TimeColumns time) =>
        Read(rows, time)
        ?? throw rows.Unreadable(time.Parts[0], $"{Prose.Quote(time.Text(rows))} is not {TimeText.Expectation}.");

    // pandas writes times to JSON like this, unless it is told otherwise.
    private Moment? FromEpoch(Moment? time)
    {
        if (
            table.Form.Format != "json"
            || time is not { IsNumber: true, Value: >= FirstEpochTime and <= LastEpochTime }
        )
        {
            return time;
        }

        if (!hasEpochTimes)
        {
            hasEpochTimes = true;
            notes.Add($"Times such as {time} were read as milliseconds since 1970.");
        }

        var clock = DateTime.UnixEpoch.AddTicks(time.Value.Value * TimeSpan.TicksPerMillisecond);
        return clock.TimeOfDay == TimeSpan.Zero ? Moment.Of(DateOnly.FromDateTime(clock)) : Moment.Of(clock);
    }

    private List<string> DatesThatNeedOrder()
    {
        var dates = new List<string>();
        var seen = new CellCache<bool>();
        using var rows = open();
        while (dates.Count < MostDatesWeighed && rows.MoveToNextSound())
        {
            foreach (var time in columns)
            {
                var cell = time.Text(rows);
                if (!seen.TryGet(cell, out _))
                {
                    var text = cell.ToString();
                    dates.AddRange(seen.Add(text, TimeText.NeedsOrder(text)) ? [text] : []);
                }
            }
        }

        return dates;
    }
}

/// <summary>What a cell says as a time.</summary>
/// <param name="Time">Null if it is none.</param>
/// <param name="IsDoubtful">Whether another order of day and month would fit the table too.</param>
internal readonly record struct WrittenTime(Moment? Time, bool IsDoubtful);
