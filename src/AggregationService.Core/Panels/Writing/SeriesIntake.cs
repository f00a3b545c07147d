using System.Globalization;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Writing;

/// <summary>
/// Numbers a table's series. New ones are numbered in the order of their names, so the order of rows changes nothing,
/// and they are added only if they have a good row.
/// </summary>
internal sealed class SeriesIntake
{
    private readonly PanelState panel;
    private readonly int knownCount;
    private readonly string[] newcomers;
    private readonly Dictionary<string, int> numbers = new(StringComparer.Ordinal);

    public SeriesIntake(PanelState panel, PanelTable table)
    {
        this.panel = panel;
        knownCount = panel.Series.Count;
        string? previous = null;
        foreach (var row in table.Rows)
        {
            if (!ReferenceEquals(row.Series, previous) && !numbers.ContainsKey(row.Series))
            {
                numbers.Add(row.Series, panel.Series.Find(row.Series));
            }

            previous = row.Series;
        }

        newcomers =
        [
            .. numbers.Where(entry => entry.Value < 0).Select(entry => entry.Key).Order(StringComparer.Ordinal),
        ];
        foreach (var (place, name) in newcomers.Index())
        {
            numbers[name] = knownCount + place;
        }
    }

    /// <summary>A series' number, which for a new one holds until <see cref="Enrol"/>.</summary>
    public int NumberOf(string name)
    {
        var number = numbers[name];
        if (number >= knownCount)
        {
            Names.CheckText(name, "The series", panel.Limits);
        }

        return number;
    }

    /// <summary>Adds the new series that are in use. Returns their lasting numbers, which keep their order.</summary>
    public Func<int, int> Enrol(IEnumerable<int> used, Remarks remarks)
    {
        int[] kept = newcomers.Length == 0 ? [] : [.. used.Where(number => number >= knownCount).Distinct().Order()];
        var names = Array.ConvertAll(kept, number => newcomers[number - knownCount]);
        panel.AddSeries(names);
        NoteTwins(names, remarks);
        return number => number < knownCount ? number : knownCount + Array.BinarySearch(kept, number);
    }

    // A spreadsheet or a data frame that took the ids for numbers has dropped their zeros, or added a decimal point.
    private void NoteTwins(string[] added, Remarks remarks)
    {
        var numeric = added.Where(name => ValueOf(name) is not null).ToLookup(ValueOf);
        var twins =
            from name in numeric.Count == 0 ? [] : panel.Series.All
            from twin in numeric[ValueOf(name)]
            where twin != name
            select $"The series {Quote(name)} and {Quote(twin)} both occur. A series is text, so they are two; "
                + "if they are one, send its id as text in every table.";
        remarks.Notes.AddRange(twins.Take(1));
    }

    private static decimal? ValueOf(string name) =>
        decimal.TryParse(name, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
            ? value
            : null;
}
