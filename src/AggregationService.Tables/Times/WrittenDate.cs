using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;
using NodaTime.Calendars;

namespace AggregationService.Tables.Times;

/// <summary>A date or a period, taken apart into its numbers and words.</summary>
/// <param name="Form">
/// A letter for each part: Y for four digits, n for one or two, M for a month's name, and Q, H, P, W or E for the mark
/// of a quarter, a half-year, a month, an ISO week or an epidemiological week.
/// </param>
/// <param name="Numbers">The numbers and months among the parts.</param>
internal readonly partial record struct WrittenDate(string Form, int[] Numbers)
{
    // A year of two digits below this one is in the 2000s.
    private const int Pivot = 70;

    private static readonly IWeekYearRule EpidemiologicalWeeks = WeekYearRules.ForMinDaysInFirstWeek(
        4,
        IsoDayOfWeek.Sunday
    );

    /// <summary>Whether it is three numbers, of which the first is no whole year.</summary>
    public bool NeedsOrder => Form is "nnY" or "nnn";

    /// <summary>Null if the text has a part that no date has.</summary>
    public static WrittenDate? Parse(string text)
    {
        if (BasicDate().IsMatch(text))
        {
            return new("Ynn", [Number(text.AsSpan(0, 4)), Number(text.AsSpan(4, 2)), Number(text.AsSpan(6))]);
        }

        var form = "";
        var numbers = new List<int>(3);
        foreach (var found in Part().EnumerateMatches(text))
        {
            var part = text.Substring(found.Index, found.Length);
            if (char.IsAsciiDigit(part[0]) && part.Length is 1 or 2 or 4)
            {
                form += part.Length == 4 ? 'Y' : 'n';
                numbers.Add(Number(part));
            }
            else if (MarkOf(part) is { } mark)
            {
                form += mark;
            }
            else if (CalendarWords.Month(part) is { } month)
            {
                form += 'M';
                numbers.Add(month);
            }
            else if (!CalendarWords.IsFiller(part))
            {
                return null;
            }
        }

        // Each of these has a twin that is no month: 2026.5, 2026 12 for a week, and Jan 26 for a day.
        var isDoubtful = form switch
        {
            "Yn" => !text.AsSpan().ContainsAny("-/月"),
            "nY" => text.IndexOf('.') == 1 || text.Contains(',') || numbers[1] is < 1900 or > 2199,
            "Mn" => !text.AsSpan().ContainsAny("-'"),
            _ => false,
        };
        return isDoubtful ? null : new(form, [.. numbers]);
    }

    /// <summary>The date, or the first day of the period. Null if there is no such day.</summary>
    public LocalDate? FirstDay(DateOrder order) =>
        (Form, Numbers) switch
        {
            ("nnn", [var year, var month, var day]) when order == DateOrder.Ymd => Day(Full(year), month, day),
            ("nnY", _) when order == DateOrder.Ymd => null,
            ("nnY" or "nnn", [var month, var day, var year]) when order == DateOrder.Mdy => Day(Full(year), month, day),
            ("nnY" or "nnn" or "nMY" or "nMn", [var day, var month, var year]) => Day(Full(year), month, day),
            ("Ynn" or "YMn", [var year, var month, var day]) => Day(year, month, day),
            ("MnY" or "Mnn", [var month, var day, var year]) => Day(Full(year), month, day),
            ("Yn" or "YM" or "YPn", [var year, var month]) => Day(year, month, 1),
            ("nY" or "MY" or "Mn", [var month, var year]) => Day(Full(year), month, 1),
            ("YQn", [var year, var quarter]) => Day(year, (3 * quarter) - 2, 1),
            ("QnY" or "Qnn" or "nQY" or "nQn", [var quarter, var year]) => Day(Full(year), (3 * quarter) - 2, 1),
            ("YHn", [var year, var half]) => Day(year, (6 * half) - 5, 1),
            ("HnY", [var half, var year]) => Day(year, (6 * half) - 5, 1),
            ("YWn", [var year, var week]) => Week(WeekYearRules.Iso, year, week, IsoDayOfWeek.Monday),
            ("WnY", [var week, var year]) => Week(WeekYearRules.Iso, year, week, IsoDayOfWeek.Monday),
            ("YWnn", [var year, var week, >= 1 and <= 7 and var day]) => Week(
                WeekYearRules.Iso,
                year,
                week,
                (IsoDayOfWeek)day
            ),
            ("YEn", [var year, var week]) => Week(EpidemiologicalWeeks, year, week, IsoDayOfWeek.Sunday),
            _ => null,
        };

    private static char? MarkOf(string word) =>
        word.ToUpperInvariant() switch
        {
            "Q" => 'Q',
            "H" => 'H',
            "M" => 'P',
            "W" or "WK" or "WEEK" or "KW" or "CW" => 'W',
            "EW" => 'E',
            _ => null,
        };

    private static int Number(ReadOnlySpan<char> digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    private static int Full(int year) =>
        year switch
        {
            < Pivot => 2000 + year,
            < 100 => 1900 + year,
            _ => year,
        };

    private static LocalDate? Day(int year, int month, int day) =>
        year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= CalendarSystem.Iso.GetDaysInMonth(year, month)
            ? new LocalDate(year, month, day)
            : null;

    private static LocalDate? Week(IWeekYearRule rule, int year, int week, IsoDayOfWeek day) =>
        year is > 1 and < 9999 && week >= 1 && week <= rule.GetWeeksInWeekYear(year)
            ? rule.GetLocalDate(year, week, day)
            : null;

    [GeneratedRegex(@"^(19|20)[0-9]{6}\z")]
    private static partial Regex BasicDate();

    [GeneratedRegex(@"[0-9]+|\p{L}+|[^-/.,_'\s]")]
    private static partial Regex Part();
}
