using System.Globalization;
using System.Text.RegularExpressions;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Times;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>
/// Rounds are learned in order, so a table in the wrong one would learn the past from the future without any sign of
/// it.
/// </summary>
internal sealed partial class RoundOrder(TableScan scan, RoundKeys keys)
{
    private readonly string? order = TableOptions.OneOf(scan.Options.Order, "order", "file", "key");
    private readonly string column = keys.Parts is [var first, ..] ? scan.Columns.Header.Describe(first) : "this table";

    /// <summary>A wide table is taken as it stands, unless it runs backwards.</summary>
    public List<DraftStep> OfWide(List<DraftStep> drafts)
    {
        if (order == "key")
        {
            var all = Readings(drafts);
            return Sorted(drafts, all) ?? throw Unsortable(drafts, all);
        }

        var opening = drafts.Where(draft => draft.Step.Opens).DistinctBy(draft => draft.Step.Round).ToList();
        var readings = order is null && !scan.Columns.IsExport ? Readings(opening) : [];
        var descents = readings.ConvertAll(Descents);
        if (descents.Count == 0 || descents.Exists(places => places.Count == 0))
        {
            return drafts;
        }

        var most = descents.MaxBy(places => places.Count) ?? [];
        var fact =
            $"Row {opening[most[0]].Row}, {column}: "
            + $"{Quote(opening[most[0]].Step.Round ?? "")} is earlier than the round above it";
        var canBeSorted = Sorted(opening, readings) is not null;
        if (most.Count > 1 && 4 * most.Count >= 3 * (opening.Count - 1))
        {
            throw canBeSorted
                ? Invalid(
                    $"{fact}, and the table runs backwards. "
                        + "Add order=key to sort the rounds, or order=file to learn them as they stand."
                )
                : Unsortable(opening, readings);
        }

        scan.Notes.Add($"{fact}. The rounds were taken as they stand{(canBeSorted ? "; order=key sorts them" : "")}.");
        return drafts;
    }

    /// <summary>
    /// A long table is often sorted by model, so its rounds go by their keys wherever those have an order.
    /// </summary>
    public List<DraftStep> OfLong(List<DraftStep> drafts, bool isUnclear)
    {
        if (order == "file")
        {
            return drafts;
        }

        var readings = Readings(drafts);
        if (Sorted(drafts, readings) is { } sorted)
        {
            var hasMoved = !sorted.SequenceEqual(drafts, ReferenceEqualityComparer.Instance);
            scan.Notes.AddRange(hasMoved ? ["The rounds were sorted by their keys."] : []);
            return sorted;
        }

        var mayBeInOrder = readings.Count == 0 || readings.Exists(times => Descents(times).Count == 0);
        return order is null && !isUnclear && mayBeInOrder ? drafts : throw Unsortable(drafts, readings);
    }

    /// <summary>The places of the keys that are earlier than the last readable one above them.</summary>
    private static List<int> Descents(double?[] times)
    {
        var readable = times.Index().Where(time => time.Item is not null).ToList();
        return
        [
            .. readable
                .Zip(readable.Skip(1))
                .Where(pair => pair.Second.Item < pair.First.Item)
                .Select(pair => pair.Second.Index),
        ];
    }

    /// <summary>Null unless every key is a time, and every reading gives the same order.</summary>
    private static List<DraftStep>? Sorted(List<DraftStep> drafts, List<double?[]> readings)
    {
        if (readings.Count == 0 || readings.Exists(times => times.Contains(null)))
        {
            return null;
        }

        var orders = readings.ConvertAll(times =>
            Enumerable.Range(0, times.Length).OrderBy(place => times[place]).ToList()
        );
        return orders.TrueForAll(orders[0].SequenceEqual) ? orders[0].ConvertAll(place => drafts[place]) : null;
    }

    private static double? Number(string key) =>
        double.TryParse(key, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    // Weeks are counted in several ways, and some have a week 0 or a week 53 where ISO has none.
    private static double? Week(string key) =>
        YearAndWeek().Match(key) is { Success: true, Groups: var parts }
            ? (100 * TimeText.Number(parts[1])) + TimeText.Number(parts[2])
            : null;

    /// <summary>Each way of reading the keys as times. A few keys may be unreadable, but not most.</summary>
    private List<double?[]> Readings(List<DraftStep> drafts)
    {
        var texts = drafts.ConvertAll(draft => draft.Times.Key).ToArray();
        double?[] Read(Func<string, double?> timeOf) => Array.ConvertAll(texts, text => timeOf(text));

        // 01.2026 is a month, though it could be a number.
        var areMonths = texts.All(DottedMonth().IsMatch);
        foreach (var timeOf in areMonths ? [] : new[] { Number, Week })
        {
            if (texts.All(text => timeOf(text) is not null))
            {
                return [Read(timeOf)];
            }
        }

        // Months without their year may belong to a year that starts in any of them.
        if (texts.All(text => CalendarWords.Month(text.TrimEnd('.')) is not null))
        {
            return
            [
                .. Enumerable
                    .Range(0, 12)
                    .Select(start => Read(text => (CalendarWords.Month(text.TrimEnd('.')) + start) % 12)),
            ];
        }

        var readings = texts.Any(TimeText.NeedsOrder)
            ? scan.Times.Orders.Select(dates =>
                Read(text => TimeText.Parse(text, dates) is { IsNumber: false } time ? time.Instant : null)
            )
            : [Read(text => scan.Times.Parse(text).Time is { IsNumber: false } time ? time.Instant : null)];
        return [.. readings.Where(times => 2 * times.Count(time => time is not null) >= times.Length)];
    }

    private RefusalException Unsortable(List<DraftStep> drafts, List<double?[]> readings)
    {
        var unreadable =
            readings is [var only] && Array.IndexOf(only, null) is >= 0 and var place
                ? $" Row {drafts[place].Row} has {Quote(drafts[place].Times.Key)}, which is no time."
                : "";
        var advice =
            readings.Count > 1 && drafts.Exists(draft => TimeText.NeedsOrder(draft.Times.Key))
                ? "Add order=key with dates=dmy or dates=mdy"
                : "Write them as numbers or as dates such as 2026-03-01";
        return Invalid(
            $"The rounds need sorting, but the keys in {column} have no sure order.{unreadable} {advice}, "
                + "or add order=file to take them as they first appear."
        );
    }

    [GeneratedRegex("^([0-9]{4})[-_ ]?(?:E?W|[-_ ])([0-9]{1,2})$", RegexOptions.IgnoreCase)]
    private static partial Regex YearAndWeek();

    [GeneratedRegex(@"^(0[1-9]|1[0-2])\.(19|20)[0-9]{2}$")]
    private static partial Regex DottedMonth();
}
