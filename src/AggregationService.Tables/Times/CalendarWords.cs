using System.Collections.Frozen;
using System.Globalization;

namespace AggregationService.Tables.Times;

/// <summary>The names of months and weekdays, whole and short, in languages whose names do not clash.</summary>
internal static class CalendarWords
{
    private static readonly DateTimeFormatInfo[] Languages =
    [
        .. "en-US en-GB de fr es it nl pt sv da"
            .Split(' ')
            .Select(name => CultureInfo.GetCultureInfo(name).DateTimeFormat),
    ];

    private static readonly FrozenDictionary<string, int> Months = Languages
        .SelectMany(language => new[] { language.MonthNames, language.AbbreviatedMonthNames })
        .SelectMany(names => names.Take(12).Select((name, place) => (Name: name.TrimEnd('.'), Month: place + 1)))
        .Concat([(Name: "Sept", Month: 9), (Name: "Mrz", Month: 3)])
        .DistinctBy(entry => entry.Name, StringComparer.OrdinalIgnoreCase)
        .ToFrozenDictionary(entry => entry.Name, entry => entry.Month, StringComparer.OrdinalIgnoreCase);

    private static readonly FrozenSet<string> Fillers = Languages
        .SelectMany(language => language.DayNames.Concat(language.AbbreviatedDayNames))
        .Select(name => name.TrimEnd('.'))
        .Concat(["st", "nd", "rd", "th", "of", "de", "年", "月", "日"])
        .ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    public static int? Month(string word) => Months.TryGetValue(word, out var month) ? month : null;

    /// <summary>Whether a date means the same without this word, as it does without its weekday.</summary>
    public static bool IsFiller(string word) => Fillers.Contains(word);
}
