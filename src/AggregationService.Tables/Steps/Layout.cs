using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Steps;

/// <summary>One way of putting rounds in a table. Its constructor gives the columns their roles.</summary>
internal abstract class Layout(Columns columns, StepTarget target, Limits limits)
{
    private long numbersKept;

    public List<string> Notes { get; } = [];

    public int[] Key { get; protected set; } = [];

    public string? Outcome { get; protected set; }

    public abstract IReadOnlyList<string> Experts { get; }

    public abstract RoundCells Cells { get; }

    public abstract Components Components { get; }

    protected Columns Columns => columns;

    protected StepTarget Target => target;

    protected Limits Limits => limits;

    public abstract List<Step> Read(CsvRows rows);

    /// <summary>An empty cell takes a byte to send and eight to keep, so what is kept has a limit of its own.</summary>
    protected void Keep(long numbers) =>
        Limits.CheckCount(numbersKept += numbers, limits.BatchBytes / 4, "cells in this table, with the empty ones");

    /// <summary>
    /// Packs predictions in which NaN marks a missing number. One that has none is absent. One that has only some is refused;
    /// or, where the session skips such predictions, it is passed on short.
    /// </summary>
    protected NamedValues? Pack(string[] names, double[] values, Func<int, int, RefusalException> incomplete)
    {
        var size = Components.Shape.Size;
        if (size == 1)
        {
            return Array.TrueForAll(values, double.IsNaN) ? null : new NamedValues(names, values);
        }

        var (lengths, kept) = (new int[names.Length], 0);
        for (var expert = 0; expert < names.Length; expert++)
        {
            var (start, firstMissing) = (kept, -1);
            for (var component = 0; component < size; component++)
            {
                var value = values[kept] = values[(expert * size) + component];
                (kept, firstMissing) = !double.IsNaN(value)
                    ? (kept + 1, firstMissing)
                    : (kept, firstMissing < 0 ? component : firstMissing);
            }

            lengths[expert] =
                kept == start ? NamedValues.Absent
                : firstMissing < 0 || target.InvalidPredictions == InvalidPredictions.Skip ? kept - start
                : throw incomplete(expert, firstMissing);
        }

        Array.Resize(ref values, kept);
        return kept == 0 ? null : new NamedValues(names, values, lengths);
    }

    /// <summary>Leaves out the row numbers that R and pandas put first. Anything else in such a column is the key, unless there is one.</summary>
    protected void TakeIndex(bool mayBeKey)
    {
        foreach (
            var column in columns.Free(column =>
                ColumnNames.IsIndex(columns[column]) || (column == 0 && columns[column] == "X" && CountsRows(column))
            )
        )
        {
            if (mayBeKey && Key.Length == 0 && !SampleOf(column).All(cell => int.TryParse(cell, out _) || cell is ""))
            {
                Key = columns.Take([column]);
            }
            else
            {
                columns.Ignore([column]);
            }
        }
    }

    protected IEnumerable<string> SampleOf(int column) =>
        columns.Header.Sample.Where(row => row.Length > Math.Max(column, 1)).Select(row => row[column]);

    protected string NameIn(int column, string name, string what)
    {
        try
        {
            return Names.Clean(name, what, limits);
        }
        catch (RefusalException refusal)
        {
            throw columns.Header.Refuse(column, refusal.Message);
        }
    }

    // R calls the unnamed column X when it reads a file, and writes that back. An expert may be called X too.
    private bool CountsRows(int column) =>
        SampleOf(column).Count() > 3
        && SampleOf(column).Index().All(cell => int.TryParse(cell.Item, out var number) && number == cell.Index + 1);
}
