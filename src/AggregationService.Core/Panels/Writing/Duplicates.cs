using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Writing;

/// <summary>Finds the sorted lines that share a key. One stands for those that agree; if they differ, none does.</summary>
internal sealed class Duplicates(PanelTable table, Remarks remarks)
{
    /// <summary>Each row that repeats another's forecast, with that row.</summary>
    public List<(int Row, int Original)> Repeats { get; } = [];

    public ForecastLine[] Remove(List<ForecastLine> lines) => Remove(lines, Choose);

    public OutcomeLine[] Remove(List<OutcomeLine> lines) => Remove(lines, Choose);

    // Within one copy, since there may be a million.
    private static T[] Remove<T>(List<T> sorted, Func<ReadOnlySpan<T>, T?> choose)
        where T : struct, ILine<T>
    {
        T[] lines = [.. sorted];
        var kept = 0;
        foreach (var same in new ArraySegment<T>(lines).Split((left, right) => left.HasKeyOf(right)))
        {
            if (choose(same) is { } chosen)
            {
                lines[kept] = chosen;
                kept++;
            }
        }

        Array.Resize(ref lines, kept);
        return lines;
    }

    private ForecastLine? Choose(ReadOnlySpan<ForecastLine> same)
    {
        foreach (var line in same[1..])
        {
            if (!line.Resolved.Matches(same[0].Resolved))
            {
                Clash(same, "predictions for one series, origin and target");
                return null;
            }
        }

        foreach (var line in same[1..])
        {
            Repeats.Add((line.Row, same[0].Row));
        }

        return same[0];
    }

    private OutcomeLine? Choose(ReadOnlySpan<OutcomeLine> same)
    {
        var chosen = same[0];
        foreach (var line in same[1..])
        {
            if (!line.Report.HasValueOf(chosen.Report))
            {
                Clash(same, "outcomes for one series, target and asOf");
                return null;
            }

            chosen = line.Report.IsFinal && !chosen.Report.IsFinal ? line : chosen;
        }

        return chosen;
    }

    private void Clash<T>(ReadOnlySpan<T> same, string what)
        where T : struct, ILine<T>
    {
        var rows = Array.ConvertAll(same.ToArray(), line => line.Row);
        var numbers = string.Join(", ", rows.Take(5).Select(row => table.Rows[row].Number));
        var detail =
            $"Rows {numbers}{(rows.Length > 5 ? " and more" : "")} have different {what}, so none was taken. "
            + "If another column tells them apart, name it in series= or where=.";
        Array.ForEach(rows, row => remarks.Add(row, detail));
    }
}
