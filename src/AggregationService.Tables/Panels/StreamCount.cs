using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Panels;

/// <summary>Finds whether a history has more than one series or horizon. It stops at the first sign of that.</summary>
internal sealed class StreamCount
{
    private readonly TableScan scan;
    private readonly PanelKeys keys;
    private readonly TimeColumns? origin;
    private readonly int? horizon;
    private readonly Dictionary<long, string> seriesAt = [];
    private readonly Dictionary<long, string> horizonAt = [];
    private readonly Dictionary<long, long> targetOf = [];

    public StreamCount(TableScan scan)
    {
        this.scan = scan;
        scan.Columns.SetAside([.. scan.Target.Experts, .. scan.Target.Features]);
        keys = new PanelKeys(scan, hasOrigin: true);

        // A vector has several targets for each origin by its nature.
        if (scan.Target.Forecast.Kind != ForecastKind.Vector)
        {
            origin = keys.Origin;
            horizon = origin is null ? SideColumns.HorizonIn(scan.Columns) : null;
        }
    }

    public bool HasSeveral()
    {
        var mayHaveSeveral = keys.Series.Length > 0 || origin is not null || horizon is not null;
        if (scan.Columns.IsExport || keys.Target is not { } target || !mayHaveSeveral)
        {
            return false;
        }

        using var rows = scan.Open();
        while (
            rows.MoveToNextSound()
            && Math.Max(seriesAt.Count, Math.Max(horizonAt.Count, targetOf.Count)) <= scan.Limits.TableForecasts
        )
        {
            if (
                scan.Times.Parse(target.Text(rows)).Time is { Instant: var time }
                && (IsOtherSeries(rows, time) || IsOtherHorizon(rows, time))
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The cell that the slot first had, if this one is not the same text.</summary>
    private static string? Other(Dictionary<long, string> known, long slot, ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty)
        {
            return null;
        }

        if (!known.TryGetValue(slot, out var first))
        {
            known[slot] = cell.ToString();
        }

        return first is null || cell.SequenceEqual(first) ? null : first;
    }

    // A location that changes only from round to round may be where a match is played.
    private bool IsOtherSeries(TableRows rows, long target) =>
        keys.Series is [var column]
        && Other(seriesAt, scan.Columns.Folded(column) == "location" ? target : 0, rows.Text(column)) is not null;

    private bool IsOtherHorizon(TableRows rows, long target)
    {
        if (horizon is { } column)
        {
            return Other(horizonAt, target, rows[column]) is { } first
                && !RowFilter.AreAlike(first, rows[column].ToString());
        }

        return origin is not null
            && scan.Times.Parse(origin.Text(rows)).Time is { Instant: var made }
            && !targetOf.TryAdd(made, target)
            && targetOf[made] != target;
    }
}
