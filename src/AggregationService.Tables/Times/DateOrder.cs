using AggregationService.Core.Panels.Rows;

namespace AggregationService.Tables.Times;

/// <summary>The order of the three numbers of a date that does not start with a year of four digits.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>Works out the order of day and month from all the dates of a table.</summary>
internal static class DateOrders
{
    public static DateOrder? Named(string? dates) =>
        TableOptions.OneOf(dates, "dates", "dmy", "mdy", "ymd") is { } name
            ? Enum.Parse<DateOrder>(name, ignoreCase: true)
            : null;

    /// <summary>
    /// The orders that read these dates, each in a way of its own. There is one if the dates settle it. A date that no
    /// order reads has no say, and dates that contradict each other leave both orders.
    /// </summary>
    public static DateOrder[] Possible(IReadOnlyList<string> dates)
    {
        var dayFirst = Read(dates, DateOrder.Dmy);
        var monthFirst = Read(dates, DateOrder.Mdy);
        var yearFirst = Read(dates, DateOrder.Ymd);
        var needsDayFirst = ReadsMore(dayFirst, monthFirst);
        var needsMonthFirst = ReadsMore(monthFirst, dayFirst);
        DateOrder[] orders = (needsDayFirst, needsMonthFirst) switch
        {
            (true, false) => [DateOrder.Dmy],
            (false, true) => [DateOrder.Mdy],
            _ when dayFirst.SequenceEqual(monthFirst) => [DateOrder.Dmy],
            _ => [DateOrder.Dmy, DateOrder.Mdy],
        };

        // A year of two digits seldom comes first. It may, if that brings the dates much closer together.
        var usual = orders[0] == DateOrder.Dmy ? dayFirst : monthFirst;
        var mayStartWithYear = !ReadsMore(usual, yearFirst) && Span(yearFirst) < Span(usual) / 10;
        return mayStartWithYear ? [.. orders, DateOrder.Ymd] : orders;
    }

    private static Moment?[] Read(IReadOnlyList<string> dates, DateOrder order) =>
        [.. dates.Select(date => TimeText.Parse(date, order))];

    private static bool ReadsMore(Moment?[] these, Moment?[] those) =>
        these.Zip(those).Any(pair => pair is (not null, null));

    private static long Span(Moment?[] times) =>
        times.Max(time => time?.Instant) - times.Min(time => time?.Instant) ?? 0;
}
