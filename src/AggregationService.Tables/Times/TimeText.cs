using System.Globalization;
using System.Text.RegularExpressions;
using AggregationService.Core.Panels.Rows;
using NodaTime;
using NodaTime.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Times;

/// <summary>The one reader of times: whole numbers, dates, periods, and dates with a time of day and a zone.</summary>
internal static partial class TimeText
{
    public const string Expectation =
        "a date such as 2026-03-01, a time such as 2026-03-01T06:00Z, a period such as 2026-03, 2026Q1 or 2026-W09, "
        + "or a whole number";

    private const int Longest = 80;

    // The difference of two such numbers still fits a long.
    private const long LargestNumber = 4_000_000_000_000_000_000;

    private static readonly LocalDateTimePattern SpacedClock = LocalDateTimePattern.CreateWithInvariantCulture(
        "uuuu-MM-dd HH:mm:ss"
    );

    /// <summary>Null if the text is no time.</summary>
    public static Moment? Parse(string text, DateOrder order)
    {
        if (text.Length > Longest)
        {
            return null;
        }

        // Most times are in one of these forms, which need no search.
        if (text is ['1' or '2', _, _, _, '-', _, _, '-', _, _, ..] && Quickly(text) is { } common)
        {
            return common;
        }

        if (WholeNumber(text) is { } number)
        {
            // 20260301 is a date, or the day after 20260228 would seem 73 steps on.
            var digits = number.ToString(CultureInfo.InvariantCulture);
            var day = digits.Length == 8 ? WrittenDate.Parse(digits)?.FirstDay(order) : null;
            return day is null ? Moment.Of(number) : Moment.Of(day.Value.ToDateOnly());
        }

        var (date, clock) = Split(text);
        if (WrittenDate.Parse(date)?.FirstDay(order) is not { } first)
        {
            return null;
        }

        return clock is null ? Moment.Of(first.ToDateOnly()) : At(first, clock);
    }

    /// <summary>Whether the meaning of the text may depend on a <see cref="DateOrder"/>.</summary>
    public static bool NeedsOrder(string text) =>
        text is { Length: <= Longest } and not [_, _, _, _, '-', _, _, '-', ..]
        && WrittenDate.Parse(Split(text).Date)?.NeedsOrder == true;

    /// <summary>Whether the text is a time in some order of day and month.</summary>
    public static Moment? ParseAnyhow(string text) => Parse(text, DateOrder.Dmy) ?? Parse(text, DateOrder.Mdy);

    /// <summary>The time in a parameter, which is refused if it is none or can be read in two ways.</summary>
    public static Moment Require(string text, string parameter, DateOrder? order = null)
    {
        // In a URL, the plus sign of an offset that was not escaped has become a space.
        var written = LostPlus().Replace(text.Trim(), "+");
        DateOrder[] orders = order is { } given ? [given] : DateOrders.Possible([written]);
        if (orders.Length > 1)
        {
            throw Invalid($"{parameter} is {Quote(text)}, which can be read in two ways; write it as 2026-03-01.");
        }

        return Parse(written, orders[0]) ?? throw Invalid($"{parameter} is {Quote(text)}; it must be {Expectation}.");
    }

    /// <summary>The instant of a time; null for a number. One without a zone is UTC, the same on any machine.</summary>
    public static DateTimeOffset? InstantOf(Moment time) =>
        !time.IsNumber && time.Instant >= 0 && time.Instant <= DateTime.MaxValue.Ticks
            ? new DateTimeOffset(time.Instant, TimeSpan.Zero)
            : null;

    internal static int Number(Group digits) =>
        digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;

    private static Moment? Quickly(string text)
    {
        if (text.Length == 10)
        {
            return LocalDatePattern.Iso.Parse(text) is { Success: true, Value: var date }
                ? Moment.Of(date.ToDateOnly())
                : null;
        }

        var pattern = text[10] == 'T' ? LocalDateTimePattern.GeneralIso : SpacedClock;
        return text.Length == 19 && pattern.Parse(text) is { Success: true, Value: var time }
            ? Moment.Of(time.ToDateTimeUnspecified())
            : null;
    }

    private static long? WholeNumber(ReadOnlySpan<char> text)
    {
        var digits = text.EndsWith(".0") ? text[..^2] : text;
        var isWhole = long.TryParse(
            digits,
            NumberStyles.AllowLeadingSign,
            CultureInfo.InvariantCulture,
            out var number
        );
        return isWhole && number is >= -LargestNumber and <= LargestNumber ? number : null;
    }

    private static (string Date, GroupCollection? Clock) Split(string text)
    {
        if (DateRange().IsMatch(text))
        {
            return (text[..10], null);
        }

        var match = WithClock().Match(text);
        match = match.Success ? match : WithBasicClock().Match(text);
        return match.Success ? (match.Groups["date"].Value, match.Groups) : (text, null);
    }

    private static Moment? At(LocalDate day, GroupCollection clock)
    {
        if (SinceMidnight(clock) is not { } ticks || (day == LocalDate.MaxIsoValue && ticks == TimeSpan.TicksPerDay))
        {
            return null;
        }

        var time = day.AtMidnight().PlusTicks(ticks);
        if (!clock["zone"].Success)
        {
            return Moment.Of(time.ToDateTimeUnspecified());
        }

        var zone = clock["zone"].Value.Trim();
        var isAtEdge = day.Year == 9999 && zone.Contains('/');
        return !isAtEdge && Zones.MinutesAhead(zone, time) is { } minutes
            ? new Moment(MomentKind.Zoned, time.ToDateTimeUnspecified().Ticks, (short)minutes)
            : null;
    }

    /// <summary>In ticks. 24:00 is the end of the day.</summary>
    private static long? SinceMidnight(GroupCollection clock)
    {
        var hour = Number(clock["hour"]);
        if (clock["half"].Success)
        {
            if (hour > 12)
            {
                return null;
            }

            hour = (hour % 12) + (clock["half"].Value is "p" or "P" ? 12 : 0);
        }

        var fraction = clock["fraction"].Value.PadRight(7, '0').AsSpan(0, 7);
        var ticks =
            new TimeSpan(hour, Number(clock["minute"]), Number(clock["second"])).Ticks
            + long.Parse(fraction, CultureInfo.InvariantCulture);
        return ticks <= TimeSpan.TicksPerDay ? ticks : null;
    }

    [GeneratedRegex(
        @"^(?<date>.+?[0-9日])([Tt_:]|,?\s+)(?<hour>[0-9]{1,2})"
            + @"(:(?<minute>[0-5][0-9])(:(?<second>[0-5][0-9])([.,](?<fraction>[0-9]+))?)?|(?=\s?[AaPp]\.?[Mm]))"
            + @"(\s?(?<half>[AaPp])\.?[Mm]\.?)?\s*(?<zone>[-+−\[A-Za-z].*)?$"
    )]
    private static partial Regex WithClock();

    // 2026-03-01T06, 20260301T060000Z, and a date that has only a zone.
    [GeneratedRegex(
        @"^(?<date>[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{8})"
            + @"([T ](?<hour>[0-9]{2})((?<minute>[0-5][0-9])(?<second>[0-5][0-9])?)?(?<zone>Z|[-+][0-9:]+)?"
            + @"|(?<zone>Z| UTC|[-+][0-9]{2}:[0-9]{2}))$"
    )]
    private static partial Regex WithBasicClock();

    // A week as pandas writes it.
    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}/[0-9]{4}-[0-9]{2}-[0-9]{2}$")]
    private static partial Regex DateRange();

    [GeneratedRegex("(?<=:[0-9.]+) (?=[0-9]{2}(:?[0-9]{2})?$)")]
    private static partial Regex LostPlus();
}
