using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;
using AggregationService.Tables.Times;

namespace AggregationService.Tables.Panels;

/// <summary>A series, with a number that is quicker to compare than its name.</summary>
internal sealed record SeriesName(string Name, int Number);

/// <summary>What a row of a panel's table is about.</summary>
internal readonly record struct RowKey(SeriesName Series, Moment? Origin, Moment Target)
{
    /// <summary>Equal for two rows that are about the same thing, however they spell it.</summary>
    public (int Series, long Origin, long Target) Identity =>
        (Series.Number, Origin?.Instant ?? long.MinValue, Target.Instant);
}

/// <summary>The columns of a panel's series, origin and target.</summary>
internal sealed class PanelKeys
{
    private static readonly SeriesName OnlySeries = new("series", 0);

    private readonly TableScan scan;
    private readonly Columns columns;
    private readonly CellCache<SeriesName> byCell = new();
    private readonly Dictionary<string, SeriesName> byName = new(StringComparer.Ordinal);
    private readonly Moment? issued;
    private HintedOrigins? hinted;

    /// <param name="hasOrigin">False for a table of outcomes, whose origins are passed over if it has any.</param>
    public PanelKeys(TableScan scan, bool hasOrigin)
    {
        this.scan = scan;
        columns = scan.Columns;
        var options = scan.Options;
        Series = columns.Take(options.Series, "series")
            ?? columns.Take([.. columns.Preferred(ColumnNames.Series).Take(1)]);
        var origins = TimeColumns.OriginsIn(columns);
        Origin = hasOrigin ? scan.Times.Add(TimeColumns.TakeOrigin(columns, options.Origin)) : null;
        var target = columns.Take(options.Target, "target") ?? columns.Take(GuessTarget(origins));
        Target = scan.Times.Add(target.Length == 0 ? null : new TimeColumns(columns, target));
        if (!hasOrigin)
        {
            columns.Ignore([
                .. origins.Union(TableOptions.List(options.Origin).SelectMany(columns.Find)).Intersect(columns.Rest()),
            ]);
        }
        else if (options.Issued is { } text)
        {
            issued = Origin is null
                ? TimeText.Require(text, "issued", DateOrders.Named(options.Dates))
                : throw columns.Header.Refuse(
                    Origin.Parts[0],
                    "this column gives the origins, and so does issued. Leave issued out, or add origin=none."
                );
        }
    }

    public int[] Series { get; }

    public TimeColumns? Origin { get; }

    /// <summary>Null if no column could be it.</summary>
    public TimeColumns? Target { get; }

    /// <summary>Whether forecasts have an origin, in a column, from <c>issued=</c> or from their horizon.</summary>
    public bool HasOrigin => Origin is not null || issued is not null || hinted is not null;

    public int[] All => [.. Series, .. Origin?.Parts ?? [], .. Target?.Parts ?? []];

    /// <summary>The series of the current row, if <see cref="Read"/> came so far.</summary>
    public string? CurrentSeries { get; set; }

    public TimeColumns RequireTarget() =>
        Target
        ?? throw columns.Refuse(
            "no column has the time that a row is for, as target, ds and date do; name it with target=NAME."
        );

    /// <summary>Gives a backtest that has no origins those that its horizons hint at.</summary>
    public void TakeHint(int? horizon)
    {
        if (
            !HasOrigin
            && scan.Target is { IsWholeHistory: true } or { HasOutcomesApart: true }
            && horizon is { } column
            && columns.Sample(column).IsWhole
        )
        {
            hinted = new HintedOrigins(scan, RequireTarget(), column);
        }
    }

    /// <param name="needsOrigin">False for a row that has only an outcome.</param>
    public RowKey Read(TableRows rows, bool needsOrigin)
    {
        var series = ReadSeries(rows);
        CurrentSeries = series.Name;
        var target = scan.Times.Require(rows, RequireTarget());
        if (!needsOrigin)
        {
            return new(series, null, target);
        }

        return new(
            series,
            Origin is null ? issued ?? hinted?.Read(rows, target) : scan.Times.Require(rows, Origin),
            target
        );
    }

    public SeriesName ReadSeries(TableRows rows)
    {
        if (Series.Length == 0)
        {
            return OnlySeries;
        }

        var cell = Series is [var only] ? rows.Text(only) : Join(rows);
        if (byCell.TryGet(cell, out var series))
        {
            return series;
        }

        var written = cell.ToString();
        var name = Checked(written, rows);
        if (!byName.TryGetValue(name, out series))
        {
            scan.Keep(0, 30 + (name.Length / 4));
            series = new SeriesName(name, byName.Count);
            byName.Add(name, series);
        }

        return byCell.Add(written, series);
    }

    private string Checked(string written, TableRows rows)
    {
        try
        {
            // A space that was pasted from a page looks like any other, and must not start another series.
            var plain = written.Replace('\u00A0', ' ').Replace('\u202F', ' ').Trim('\u200B', '\uFEFF');
            Names.CheckText(plain, "the series", scan.Limits);
            return LooseText.Composed(plain);
        }
        catch (RefusalException refusal)
        {
            throw rows.Invalid(Series[0], refusal.Message);
        }
    }

    /// <summary>The values joined by a slash. A backslash goes before a slash or a backslash within a value.</summary>
    private string Join(TableRows rows)
    {
        var parts = Array.ConvertAll(Series, column =>
            rows.Text(column)
                .ToString()
                .Replace(@"\", @"\\", StringComparison.Ordinal)
                .Replace("/", @"\/", StringComparison.Ordinal)
        );
        return Array.TrueForAll(parts, part => part.Length == 0) ? "" : string.Join('/', parts);
    }

    /// <summary>
    /// A column called target is a hub's name for what it forecasts, or AutoGluon's outcome, or the time.
    /// </summary>
    private int[] GuessTarget(int[] origins)
    {
        bool IsTime(int column) => !origins.Contains(column) && columns.Sample(column).HasTimes;

        var ends = columns.Preferred(["targetenddate", "targetdate"]);
        var times = columns.Preferred(ColumnNames.Times);
        var own = columns.Free(["target"]);
        var ownIsTime = own.Where(column =>
            columns.Sample(column).HasDates || (IsTime(column) && !times.Any(time => columns.Sample(time).HasDates))
        );
        var dated = columns.Free(column =>
            IsTime(column) && !columns.IsIn(column, ColumnNames.AsOf) && columns.Sample(column).HasDates
        );
        var named = columns.Preferred(["round", "key"]).Where(IsTime);
        int[] candidates =
        [
            .. ends,
            .. ownIsTime,
            .. times,
            .. named,
            .. dated,
            .. own.Where(column => !columns.Sample(column).IsText),
        ];
        return TimeColumns.WithClock(columns, TimeColumns.Choose(columns, [.. candidates.Distinct()]));
    }
}
