using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>
/// Hands out a table's columns, each to one role. What the options name is set aside first, so that no guess takes it.
/// </summary>
internal sealed class Columns
{
    private const string None = "none";

    private readonly Table table;
    private readonly string[] names;
    private readonly string[] folded;
    private readonly bool[] isTaken;
    private readonly bool[] isNamed;
    private readonly ColumnSample?[] samples;

    public Columns(Table table, TableOptions options)
    {
        this.table = table;
        names = Array.ConvertAll(Header.Names, name =>
            LooseText.Composed(table.Form.ProtectsText ? SpreadsheetText.Restore(name).ToString() : name)
        );
        folded = Array.ConvertAll(names, ColumnNames.Fold);
        isTaken = [.. names.Select((name, column) => column > 0 && name.Length == 0)];
        samples = new ColumnSample[names.Length];
        var named = options.NamedColumns().Select(LooseText.Composed).ToHashSet(Names.Comparer);
        isNamed = Array.ConvertAll(names, name => named.Contains(name) || named.Contains(ColumnNames.Split(name).Name));
        var hasIssued = names.Any(name => ColumnNames.HasPrefix(name, ColumnNames.IssuedPrefix));
        var isPanels = hasIssued && names is ["series", "origin", "target", ..];
        IsExport = hasIssued && !isPanels;
        if (isPanels)
        {
            // What a panel issued has its keys first, and marks every expert that could be taken for something else.
            SetAside(names.Where(name => !ColumnNames.IsReserved(name)));
        }

        Filters =
        [
            .. from condition in (options.Where ?? []).Select(Condition)
            where !options.AreShared || Find(condition.Name).Length > 0
            group condition.Value by FindOne(condition.Name) into same
            select new RowFilter(same.Key, [.. same]),
        ];
        var unwanted = options.AreShared
            ? [.. TableOptions.List(options.Ignore).SelectMany(Find).Distinct()]
            : Take(options.Ignore, "ignore");
        Ignore(unwanted ?? []);
        Ignore(Free(column => ColumnNames.HasPrefix(names[column], ColumnNames.IssuedPrefix)));
        Ignore(Free(ColumnNames.Remarks));
    }

    public TableHeader Header => table.Header;

    public RowFilter[] Filters { get; }

    /// <summary>Whether this is a session's log, whose names, keys and order then stand as they are.</summary>
    public bool IsExport { get; }

    public List<string> Ignored { get; } = [];

    public string this[int column] => names[column];

    public string Folded(int column) => folded[column];

    public bool IsIn(int column, string[] role) => role.Contains(folded[column]);

    public bool IsFiltered(int column) => Filters.Any(filter => filter.Column == column);

    /// <summary>Whether any column has one of these names, whatever its role.</summary>
    public bool Has(params string[] role) => folded.Any(role.Contains);

    /// <summary>The columns that have one of these names, whatever their role.</summary>
    public IEnumerable<int> All(string[] role) => Enumerable.Range(0, names.Length).Where(column => IsIn(column, role));

    public string[] NamesOf(IEnumerable<int> columns) => [.. columns.Select(column => names[column])];

    public ColumnSample Sample(int column) => samples[column] ??= new ColumnSample(table, column);

    /// <summary>Keeps guesses away from the columns of these names.</summary>
    public void SetAside(IEnumerable<string> known)
    {
        var set = known.ToHashSet(Names.Comparer);
        foreach (var column in Free(column => set.Contains(names[column])))
        {
            isNamed[column] = true;
        }
    }

    /// <summary>The columns that have no role yet, and that a guess may take.</summary>
    public int[] Free(Func<int, bool> fits) => [.. Rest().Where(column => !isNamed[column] && fits(column))];

    public int[] Free(string[] role) => Free(column => IsIn(column, role));

    /// <summary>The free columns of a role, in the order of its names.</summary>
    public int[] Preferred(string[] role) => [.. Free(role).OrderBy(column => Array.IndexOf(role, folded[column]))];

    /// <summary>Every column that has no role yet.</summary>
    public int[] Rest() => [.. Enumerable.Range(0, names.Length).Where(column => !isTaken[column])];

    public int[] Take(params int[] columns)
    {
        Array.ForEach(columns, column => isTaken[column] = true);
        return columns;
    }

    public void Ignore(int[] columns) => Ignored.AddRange(Take(columns).Select(Label));

    /// <summary>The column's name, or its place if it has none.</summary>
    public string Label(int column) => names[column] is "" ? Header.Describe(column) : names[column];

    /// <summary>
    /// The columns that a parameter names; null if it is not given. A name also stands for all of its components.
    /// </summary>
    public int[]? Take(string? value, string parameter)
    {
        if (value is null)
        {
            return null;
        }

        var whole = Find(value.Trim());
        if (whole.Length > 0 || value.Trim().Equals(None, StringComparison.OrdinalIgnoreCase))
        {
            return Take(whole);
        }

        return
        [
            .. value
                .Split(',', StringSplitOptions.TrimEntries)
                .SelectMany(name => Find(name) is { Length: > 0 } found ? Take(found) : throw Missing(name, parameter)),
        ];
    }

    /// <summary>The one column of a role, named or recognised; null if there is none.</summary>
    public int? TakeOne(string? value, string parameter, string[] role) =>
        (Take(value, parameter) ?? Take(Free(role))) switch
        {
            [] => null,
            [var column] => column,
            var several => throw Ambiguous(several, parameter),
        };

    /// <summary>The columns with no role yet that have this name, or are its components.</summary>
    public int[] Find(string name)
    {
        var composed = LooseText.Composed(name);
        return
        [
            .. Rest()
                .Where(column =>
                    Names.Comparer.Equals(names[column], composed)
                    || Names.Comparer.Equals(ColumnNames.Split(names[column]).Name, composed)
                ),
        ];
    }

    public RefusalException Ambiguous(int[] several, string parameter)
    {
        var canBeNamed = parameter is "key" or "origin" or "outcome" or "model" or "value" or "component";
        var advice = canBeNamed
            ? $"Choose with {parameter}={names[several[0]]}, "
                + $"and add ignore={names[several[1]]} unless that is an expert."
            : "Rename or remove one of them.";
        return Header.Refuse(
            several[1],
            $"both this and {Header.Describe(several[0])} could be the {parameter}. {advice}"
        );
    }

    public RefusalException Refuse(string why) =>
        Invalid($"{Header.Place}: {why} The columns are {Prose.List(names.Where(name => name != ""))}.");

    private static (string Name, string Value) Condition(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value]
            ? (name, value)
            : throw Invalid($"where is {Quote(text)}; it must be a column and a value, such as where=location=US.");

    private int FindOne(string name) =>
        Find(name) is [var column] && name != "" ? column : throw Missing(name, "where");

    private RefusalException Missing(string name, string parameter) =>
        Refuse($"{parameter} names the column {Quote(name)}, which is not in the header or has another role.");
}
