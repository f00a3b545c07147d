using System.Globalization;
using System.Text.RegularExpressions;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>Rounds are learned in order, so a file in the wrong one would learn the past from the future without any sign of it.</summary>
internal static partial class RoundOrder
{
    /// <summary>A wide file is taken as it stands, unless it runs backwards.</summary>
    public static List<Step> OfWide(List<Step> steps, string? order, string column, List<string> notes)
    {
        if (order is not null)
        {
            return order == "key" ? Sorted(steps) ?? throw Unsortable(column) : steps;
        }

        var opening = steps.Where(step => step.Opens).DistinctBy(step => step.Round).ToList();
        var times = TimesOf(opening) ?? [];
        var backward = Enumerable
            .Range(1, Math.Max(times.Length - 1, 0))
            .Where(place => times[place] < times[place - 1])
            .ToList();
        if (backward is [var first, ..])
        {
            var fact =
                $"Row {opening[first].Place?.Number}, {column}: {Quote(opening[first].Round ?? "")} is earlier than the round above it";
            notes.Add(
                backward.Count > 1 && backward.Count == times.Length - 1
                    ? throw Invalid(
                        $"{fact}, and the whole file runs backwards. Add order=key to sort the rounds, or order=file to learn them as they stand."
                    )
                    : $"{fact}. The rounds were taken as they stand; order=key sorts them."
            );
        }

        return steps;
    }

    /// <summary>A long file is often sorted by model, so its rounds go by their keys wherever those have an order.</summary>
    public static List<Step> OfLong(List<Step> steps, string? order, string column, bool isUnclear, List<string> notes)
    {
        if (order == "file")
        {
            return steps;
        }

        var sorted = Sorted(steps) ?? (order is null && !isUnclear ? steps : throw Unsortable(column));
        notes.AddRange(
            sorted.SequenceEqual(steps, ReferenceEqualityComparer.Instance)
                ? []
                : ["The rounds were sorted by their keys."]
        );
        return sorted;
    }

    private static RefusalException Unsortable(string column) =>
        Invalid(
            $"The rounds need sorting, but the keys in {column} have no sure order. Write them as numbers or as dates such as 2026-03-01, or add order=file to take them as they first appear."
        );

    private static List<Step>? Sorted(List<Step> steps) =>
        TimesOf(steps) is { } times
            ? [.. steps.Index().OrderBy(step => times[step.Index]).Select(step => step.Item)]
            : null;

    /// <summary>Null unless all keys are numbers, or all are dates that can be put in only one order.</summary>
    private static double[]? TimesOf(List<Step> steps)
    {
        if (
            (
                All(key =>
                    double.TryParse(key, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && double.IsFinite(number)
                        ? number
                        : null
                )
                ?? All(Time)
                ?? All(Period)
            ) is
            { } times
        )
        {
            return times;
        }

        var (dayFirst, monthFirst) = (
            All(key => Time(YearLast().Replace(key, "$3-$2-$1"))),
            All(key => Time(YearLast().Replace(key, "$3-$1-$2")))
        );
        return dayFirst is null || monthFirst is null || Ranks(dayFirst).SequenceEqual(Ranks(monthFirst))
            ? dayFirst ?? monthFirst
            : null;

        double[]? All(Func<string, double?> timeOf) =>
            steps
                .Select(step => timeOf(step.Round ?? ""))
                .TakeWhile(time => time is not null)
                .OfType<double>()
                .ToArray()
                is var all
            && all.Length == steps.Count
                ? all
                : null;

        static IEnumerable<int> Ranks(double[] times) =>
            Enumerable.Range(0, times.Length).OrderBy(place => times[place]);
    }

    private static double? Time(string key) =>
        Unmistakable().IsMatch(key)
        && DateTimeOffset.TryParse(key, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time.ToUnixTimeMilliseconds()
            : null;

    private static double? Period(string key) =>
        WeekOrQuarter().Match(key) is { Success: true, Groups: var parts }
            ? (100 * int.Parse(parts[1].ValueSpan, CultureInfo.InvariantCulture))
                + int.Parse(parts[2].ValueSpan, CultureInfo.InvariantCulture)
            : null;

    // The year comes first, or the month is a word.
    [GeneratedRegex("^[0-9]{4}[-/.]|[A-Za-z]{3}.*[0-9]{4}")]
    private static partial Regex Unmistakable();

    [GeneratedRegex("^([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")]
    private static partial Regex YearLast();

    [GeneratedRegex("^([0-9]{4})[- ]?(?:E?W|Q)([0-9]{1,2})$", RegexOptions.IgnoreCase)]
    private static partial Regex WeekOrQuarter();
}
