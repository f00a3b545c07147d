using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Panels;

/// <summary>
/// Reads a panel's tables. What is wrong with one row is a problem; what is wrong with all is refused.
/// </summary>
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
        || (
            source.Options.Key is null && source.Read(target, scan => new StreamCount(scan).HasSeveral(), cancellation)
        );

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
}
