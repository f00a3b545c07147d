namespace AggregationService.Tables.Cells;

/// <summary>Why a row does not fit its table's columns.</summary>
internal sealed record RowFault(int Column, string Why);

/// <summary>A format's cursor over its rows of data. It throws only where the rows below cannot be read.</summary>
internal abstract class RowSource : IDisposable
{
    /// <summary>The current row's number: its line, or its place from 1 in a format without lines.</summary>
    public int Row { get; protected set; }

    /// <summary>What is wrong with the current row as a whole, if anything.</summary>
    public RowFault? Fault { get; protected set; }

    /// <summary>The current row, for a message.</summary>
    public virtual string Place => $"Row {Row}";

    /// <summary>Any cell as text, valid until the cursor moves. One with no value is empty.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    public abstract bool MoveNext();

    /// <summary>The cell's value if the format stores it as a number, which then needs no decimal mark.</summary>
    public virtual double? StoredNumber(int column) => null;

    public virtual void Dispose() { }
}
