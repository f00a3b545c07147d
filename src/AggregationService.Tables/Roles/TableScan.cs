using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Roles;

/// <summary>
/// One attempt to read a table for a target: the roles given out so far, and what there is to report.
/// </summary>
internal sealed class TableScan
{
    // Memory is reserved this many numbers ahead.
    private const int ReservedAtOnce = 500_000;

    private readonly TableSource source;
    private readonly CellNumbers numbers;
    private readonly CancellationToken cancellation;
    private long cellsKept;
    private long numbersUnreserved;

    public TableScan(
        TableSource source,
        Table table,
        TableTarget target,
        CellNumbers numbers,
        CancellationToken cancellation
    )
    {
        this.source = source;
        this.numbers = numbers;
        this.cancellation = cancellation;
        Table = table;
        Target = target;
        Columns = new Columns(table, Options);
        Times = new TimeCells(table, Options, Notes, () => new TableRows(table, [], numbers, cancellation));
    }

    public Table Table { get; }

    public TableTarget Target { get; }

    public TableOptions Options => source.Options;

    public Limits Limits => source.Limits;

    public Columns Columns { get; }

    public TimeCells Times { get; }

    public List<string> Notes { get; } = [];

    /// <summary>Starts a pass over the rows.</summary>
    public TableRows Open() => Open(cancellation);

    public TableRows Open(CancellationToken token) => new(Table, Columns.Filters, numbers, token);

    /// <summary>Leaves columns out, and says why.</summary>
    public void LeaveOut(int[] columns, string why)
    {
        if (columns.Length > 0)
        {
            Columns.Ignore(columns);
            Notes.Add($"Left out {Prose.List(columns.Select(Columns.Label))}: {why}");
        }
    }

    /// <summary>An empty cell takes a byte to send and eight to keep, so what is kept has a limit of its own.</summary>
    /// <param name="cells">The cells that count towards the limit.</param>
    /// <param name="overhead">What else is kept with them, counted in numbers.</param>
    public void Keep(long cells, int overhead = 0)
    {
        cellsKept += cells;
        CheckCells(cellsKept);
        numbersUnreserved += cells + overhead;
        if (numbersUnreserved >= ReservedAtOnce)
        {
            source.Reserve?.Invoke(sizeof(double) * numbersUnreserved);
            numbersUnreserved = 0;
        }
    }

    /// <summary>
    /// Refuses a wide table that is over a limit by counting its rows, before any cell is read or kept.
    /// </summary>
    public void CheckSizeFirst(int cellsInRow, long mostRows, string what)
    {
        if (Table.MostRows <= mostRows && (double)Table.MostRows * cellsInRow <= source.MostCells)
        {
            return;
        }

        using var rows = Open();
        for (var count = 1L; rows.MoveToNextSound(); count++)
        {
            CheckCells(count * cellsInRow);
            Limits.CheckCount(count, mostRows, what);
        }
    }

    /// <summary>Refuses a table in which nothing was found, with whatever may be the reason.</summary>
    public RefusalException NothingFound(string what, IEnumerable<string> reasons)
    {
        var place = Table.Header.Row > 0 ? $" below its header in row {Table.Header.Row}" : "";
        var filters = Columns
            .Filters.Where(filter => filter.Refused.Count > 0)
            .Select(filter =>
                "The filter where left out the rows whose "
                + $"{Prose.Quote(Columns[filter.Column])} is {Prose.List(filter.Refused)}."
            );
        return RefusalException.Invalid(string.Join(' ', [$"The table has no {what}{place}.", .. filters, .. reasons]));
    }

    /// <summary>What holds for any table, once its last pass is over.</summary>
    public TableReading Describe(TableRows rows)
    {
        var mark = numbers.Settle(Table.Form, Notes);
        if (rows.FilteredOut > 0)
        {
            Notes.Add($"The filter where left out {Prose.Count(rows.FilteredOut, "row")}.");
        }

        Notes.AddRange(
            from filter in Columns.Filters
            where filter.OtherSpellings.Count > 0
            select $"The filter where took {Prose.List(filter.OtherSpellings)} "
                + $"in {Prose.Quote(Columns[filter.Column])} "
                + $"for {Prose.List(filter.Values)}."
        );
        return new TableReading
        {
            Format = Table.Form.Format,
            Layout = "wide",
            Encoding = Table.Form.Encoding,
            Separator = Table.Form.Separator,
            Decimal = CellNumbers.NameOf(mark),
            HeaderRow = Table.Header.Row,
            Key = [],
            Experts = [],
            Features = [],
            Ignored = Columns.Ignored,
            Notes = [.. Table.Notes.Concat(Notes).Distinct()],
        };
    }

    private void CheckCells(long count) =>
        Limits.CheckCount(count, source.MostCells, "cells in this table, with the empty ones");
}
