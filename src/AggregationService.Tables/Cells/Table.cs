namespace AggregationService.Tables.Cells;

/// <summary>What the cells of a column are, in a format that says so.</summary>
internal enum CellType
{
    Text,
    Whole,
    Number,
    Date,

    /// <summary>A date and a time of day, with no zone.</summary>
    Clock,

    /// <summary>A date and a time of day, with a zone.</summary>
    Instant,
}

/// <summary>How a table was stored.</summary>
/// <param name="Format">csv, json, parquet or workbook.</param>
/// <param name="Encoding">That of a CSV file.</param>
/// <param name="Separator">That of a CSV file, by name.</param>
internal sealed record TableForm(string Format, string? Encoding = null, string? Separator = null)
{
    /// <summary>Whether text that looks like a formula may stand after an apostrophe.</summary>
    public bool ProtectsText => Format is "csv" or "workbook";
}

/// <summary>Named columns, and rows that can be gone through any number of times. Every format gives one.</summary>
internal abstract class Table
{
    private const int CellsInSample = 100_000;

    private List<string[]>? sample;

    public abstract TableHeader Header { get; }

    public abstract TableForm Form { get; }

    /// <summary>A bound on the number of rows, known without reading them.</summary>
    public abstract long MostRows { get; }

    /// <summary>What was decided in opening it.</summary>
    public List<string> Notes { get; } = [];

    public abstract RowSource Open();

    /// <summary>Whether the column is in no file, but comes from the files' names.</summary>
    public virtual bool IsAdded(int column) => false;

    public virtual CellType TypeOf(int column) => CellType.Text;

    /// <summary>The column's cells in the first rows, trimmed.</summary>
    public IEnumerable<string> SampleOf(int column)
    {
        sample ??= ReadSample();
        return sample.Select(row => row[column]);
    }

    private List<string[]> ReadSample()
    {
        var width = Header.Names.Length;
        var most = Math.Clamp(CellsInSample / Math.Max(width, 1), 8, 50);
        var first = new List<string[]>();
        using var rows = Open();
        for (var seen = 0; seen < most && rows.MoveNext(); seen++)
        {
            if (rows.Fault is null)
            {
                first.Add([.. Enumerable.Range(0, width).Select(column => rows[column].Trim().ToString())]);
            }
        }

        return first;
    }
}
