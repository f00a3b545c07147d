using AggregationService.Tables.Cells;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Opening;

namespace AggregationService.Tables.Roles;

/// <summary>
/// The files of one table, with what the sender says of them. They are opened when first read, and can be read for
/// more than one purpose. It is for one thread at a time.
/// </summary>
/// <param name="files">One file, or several to stack.</param>
/// <param name="options">What the sender says of them.</param>
/// <param name="limits">The limits.</param>
/// <param name="mostBytes">
/// The limit on their size once unpacked. A quarter of it is the limit on the cells kept.
/// </param>
internal sealed class TableSource(IReadOnlyList<TableFile> files, TableOptions options, Limits limits, long mostBytes)
    : IDisposable
{
    private TableOpener? opener;
    private Table? table;

    /// <summary>Told the bytes that reading is about to keep, so that a host can wait for room or refuse.</summary>
    public Action<long>? Reserve { get; init; }

    public TableOptions Options => options;

    public Limits Limits => limits;

    public long MostCells => mostBytes / 4;

    /// <summary>Reads the table, and again if its numbers turn out to have had another decimal mark.</summary>
    public T Read<T>(TableTarget target, Func<TableScan, T> read, CancellationToken cancellation)
    {
        var numbers = new CellNumbers(CellNumbers.MarkNamed(options.Decimal));
        table ??= Open(target, cancellation);
        try
        {
            var result = read(new TableScan(this, table, target, numbers, cancellation));
            if (!numbers.WasMisread)
            {
                return result;
            }
        }
        catch (RefusalException) when (numbers.WasMisread)
        {
            // The misread numbers may be the cause. If not, the same refusal comes again.
        }

        return read(new TableScan(this, table, target, numbers.Afresh(), cancellation));
    }

    public void Dispose()
    {
        opener?.Dispose();
        opener = null;
        table = null;
    }

    private Table Open(TableTarget target, CancellationToken cancellation)
    {
        var known = target.Experts.Concat(options.NamedColumns()).ToHashSet(Names.Comparer);

        // Room for a round's numbers, its outcome and its forecast, and for columns that will be left out.
        var isScalar = target.Forecast.Kind is ForecastKind.Point or ForecastKind.Binary;
        var mostColumns = (3L * (isScalar ? limits.Experts : limits.NumbersPerRound)) + limits.RegressionInputs + 100;
        var settings = new FormatSettings(
            options,
            names => ColumnNames.CountRoles(names) + (names.Any(known.Contains) ? 1 : 0),
            mostColumns,
            new SizeBudget(mostBytes, Reserve, cancellation)
        );
        opener?.Dispose();
        opener = new TableOpener(settings, names => options.Model is null && ColumnNames.LackModel(names));
        return opener.Open(files);
    }
}
