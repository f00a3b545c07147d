using AggregationService.Tables.Text;

namespace AggregationService.Tables.Cells;

/// <summary>
/// A cursor over the rows that pass the filters, in any format. Cells are spans, valid until it moves. Its refusals
/// name the row and the column, and it can go on after one.
/// </summary>
internal sealed class TableRows(Table table, RowFilter[] filters, CellNumbers numbers, CancellationToken cancellation)
    : IDisposable
{
    private readonly RowSource source = table.Open();
    private readonly bool isProtected = table.Form.ProtectsText;
    private RefusalException? lastRefusal;

    public int Row => source.Row;

    /// <summary>The rows so far that the filters left out.</summary>
    public long FilteredOut { get; private set; }

    public ReadOnlySpan<char> this[int column] => source[column].Trim();

    public ReadOnlySpan<char> Text(int column) => Restore(this[column]);

    /// <summary>The text with the spaces around it.</summary>
    public ReadOnlySpan<char> ExactText(int column) => Restore(source[column]);

    /// <summary>Refuses a row that does not fit the columns.</summary>
    public bool MoveNext()
    {
        var hasMoved = Advance();
        return hasMoved && source.Fault is { } fault ? throw Unreadable(fault.Column, fault.Why) : hasMoved;
    }

    /// <summary>Passes over the rows that do not fit the columns, which another pass will name.</summary>
    public bool MoveToNextSound()
    {
        while (Advance())
        {
            if (source.Fault is null)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A finite number, or NaN if the cell says that there is none.</summary>
    public double Number(int column, string advice = "") =>
        TryNumber(column)
        ?? throw Unreadable(column, $"{Shown(column)} is not a finite number, nor empty or NA.{advice}");

    public double? TryNumber(int column)
    {
        if (source.StoredNumber(column) is { } stored)
        {
            return double.IsInfinity(stored) ? null : stored;
        }

        var cell = source[column];
        return numbers.TryReadPlain(cell, out var plain) ? plain : numbers.Read(cell.Trim(), this, column);
    }

    public string Shown(int column) => Prose.Quote(this[column]);

    public string Place() => source.Place;

    public string Place(int column) => $"{source.Place}, {table.Header.Describe(column)}";

    public RefusalException Unreadable(int column, string why) =>
        Remember(RefusalException.Unreadable($"{Place(column)}: {why}"));

    public RefusalException Invalid(int column, string why) =>
        Remember(RefusalException.Invalid($"{Place(column)}: {why}"));

    public RefusalException Invalid(string why) => Remember(RefusalException.Invalid($"{Place()}: {why}"));

    /// <summary>Whether the refusal is of the current row alone, and not of the table.</summary>
    public bool IsOfRow(RefusalException refusal) => refusal == lastRefusal;

    public void Dispose() => source.Dispose();

    private ReadOnlySpan<char> Restore(ReadOnlySpan<char> cell) => isProtected ? SpreadsheetText.Restore(cell) : cell;

    private RefusalException Remember(RefusalException refusal)
    {
        lastRefusal = refusal;
        return refusal;
    }

    private bool Advance()
    {
        while (source.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            if (source.Fault is not null || PassesFilters())
            {
                return true;
            }

            FilteredOut++;
        }

        return false;
    }

    private bool PassesFilters()
    {
        foreach (var filter in filters)
        {
            if (!filter.Passes(Text(filter.Column)))
            {
                return false;
            }
        }

        return true;
    }
}
