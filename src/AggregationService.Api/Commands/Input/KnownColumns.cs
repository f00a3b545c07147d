using AggregationService.Tables;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Roles;

namespace AggregationService.Api.Commands.Input;

/// <summary>A table's columns, for telling whether an option that serves two tables is meant for this one.</summary>
internal sealed class KnownColumns
{
    private readonly Columns columns;

    public KnownColumns(IReadOnlyList<TableFile> files, TableOptions options, CancellationToken cancellation)
    {
        using var source = new TableSource(files, options, Unserved.Limits, Unserved.Limits.TableBytes);
        columns = source.Read(new TableTarget(new(), [], [], null), scan => scan.Columns, cancellation);
    }

    /// <summary>The option's value, unless the table has none of the columns that it names.</summary>
    public string? IfPresent(string? names) =>
        names == "none" || TableOptions.List(names).Any(name => columns.Find(name).Length > 0) ? names : null;
}
