using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Panels;

/// <summary>Reads a panel's tables. What is wrong with one row is a problem; what is wrong with all is refused.</summary>
internal static class PanelReader
{
    public static PanelReading Forecasts(TableSource source, TableTarget target, CancellationToken cancellation) =>
        source.Read(
            target,
            scan => LongExperts.Fits(Checked(scan)) ? new LongPanel(scan).Read() : new WidePanel(scan).Read(),
            cancellation
        );

    public static PanelReading Outcomes(TableSource source, TableTarget target, CancellationToken cancellation) =>
        source.Read(target, scan => new OutcomeTable(Checked(scan)).Read(), cancellation);

    /// <summary>
    /// Whether a history is a panel's and not a session's: it has several series, or several targets for an origin, or
    /// the sender gave a panel's options.
    /// </summary>
    public static bool IsPanel(TableSource source, TableTarget target, CancellationToken cancellation) =>
        (source.Options.Series ?? source.Options.Target ?? source.Options.Issued) is not null
        || (source.Options.Key is null && source.Read(target, HasSeveralStreams, cancellation));

    private static TableScan Checked(TableScan scan)
    {
        if (scan.Options.Key is not null)
        {
            throw RefusalException.Invalid(
                "A panel's table has no key; name its columns with series=, origin= and target=."
            );
        }

        if (scan.Options.Order is not null)
        {
            scan.Notes.Add("order= was not used, since a panel's rows are always played in order of origin.");
        }

        return scan;
    }

    private static bool HasSeveralStreams(TableScan scan)
    {
        scan.Columns.SetAside(scan.Target.Experts);
        var keys = new PanelKeys(scan, hasOrigin: true);

        // A vector has several targets for each origin by its nature.
        var origin = scan.Target.Forecast.Kind == ForecastKind.Vector ? null : keys.Origin;
        if (scan.Columns.IsExport || keys.Target is not { } target || (keys.Series.Length == 0 && origin is null))
        {
            return false;
        }

        // A location that changes from round to round may be where a match is played.
        var mustOverlap = keys.Series is [var column] && scan.Columns.Folded(column) == "location";
        var seriesAt = new Dictionary<long, string>();
        var targetOf = new Dictionary<long, long>();
        using var rows = scan.Open();
        while (rows.MoveToNextSound())
        {
            if (scan.Times.Parse(target.Text(rows)).Time is not { } time)
            {
                continue;
            }

            if (keys.Series is [var series] && IsAnother(seriesAt, mustOverlap ? time.Instant : 0, rows, series))
            {
                return true;
            }

            if (
                origin is not null
                && scan.Times.Parse(origin.Text(rows)).Time is { } made
                && !targetOf.TryAdd(made.Instant, time.Instant)
                && targetOf[made.Instant] != time.Instant
            )
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsAnother(Dictionary<long, string> known, long slot, TableRows rows, int column)
    {
        var cell = rows.Text(column);
        if (!cell.IsEmpty && !known.ContainsKey(slot))
        {
            known[slot] = cell.ToString();
        }

        return !cell.IsEmpty && !cell.SequenceEqual(known[slot]);
    }
}
