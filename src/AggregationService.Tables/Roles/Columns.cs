using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>Hands out a header's columns, each to one role. What the query names is set aside first, so that no guess takes it.</summary>
internal sealed class Columns
{
    private const string None = "none";

    private readonly string[] names,
        folded;
    private readonly bool[] isTaken,
        isNamed;

    public Columns(CsvHeader header, TableOptions query)
    {
        Header = header;
        names = Array.ConvertAll(header.Names, name => LooseText.Composed(SpreadsheetText.Restore(name).ToString()));
        folded = Array.ConvertAll(names, name => ColumnNames.Fold(name));
        (isTaken, isNamed) = (new bool[names.Length], new bool[names.Length]);
        Filters =
        [
            .. (query.Where ?? [])
                .Select(Condition)
                .GroupBy(
                    condition => condition.Column,
                    (column, same) => new RowFilter(column, [.. same.Select(condition => condition.Value)])
                ),
        ];
        IsExport = names.Any(name => HasPrefix(name, ColumnNames.IssuedPrefix));
        var named = new HashSet<string>(
            (
                (string?[])
                    [query.Key, query.Outcome, query.Experts, query.Features, query.Model, query.Component, query.Value]
            ).SelectMany(List),
            Names.Comparer
        );
        for (var column = 0; column < names.Length; column++)
        {
            isNamed[column] = named.Contains(names[column]) || named.Contains(Components.Split(names[column]).Name);
            isTaken[column] = column > 0 && names[column].Length == 0;
        }

        Ignore(Take(query.Ignore, "ignore") ?? []);
        Ignore(
            Free(column =>
                HasPrefix(names[column], ColumnNames.IssuedPrefix) || ColumnNames.Remarks.Contains(folded[column])
            )
        );
    }

    public CsvHeader Header { get; }

    public RowFilter[] Filters { get; }

    /// <summary>Whether this service wrote the file, whose keys and order then stand exactly as they are.</summary>
    public bool IsExport { get; }

    public List<string> Ignored { get; } = [];

    public string this[int column] => names[column];

    /// <summary>The names in a parameter: the whole of it, which may hold a comma, and its parts.</summary>
    public static IEnumerable<string> List(string? parameter) =>
        parameter is null ? [] : [parameter.Trim(), .. parameter.Split(',', StringSplitOptions.TrimEntries)];

    public static bool HasPrefix(string name, string prefix) =>
        name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase);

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
    public int[] Free(Func<int, bool> fits) =>
        [.. Enumerable.Range(0, names.Length).Where(column => !isTaken[column] && !isNamed[column] && fits(column))];

    public int[] Free(string[] role) => Free(column => role.Contains(folded[column]));

    /// <summary>Every column that has no role yet.</summary>
    public int[] Rest() => [.. Enumerable.Range(0, names.Length).Where(column => !isTaken[column])];

    public int[] Take(int[] columns)
    {
        Array.ForEach(columns, column => isTaken[column] = true);
        return columns;
    }

    public void Ignore(int[] columns) =>
        Ignored.AddRange(Take(columns).Select(column => names[column] is "" ? Header.Describe(column) : names[column]));

    /// <summary>The columns that a parameter names; null if it is not given. A name also stands for all of its components.</summary>
    public int[]? Take(string? value, string parameter)
    {
        if (value is null)
        {
            return null;
        }

        var whole = Find(value.Trim());
        return whole.Length > 0 || value.Trim().Equals(None, StringComparison.OrdinalIgnoreCase)
            ? Take(whole)
            :
            [
                .. value
                    .Split(',', StringSplitOptions.TrimEntries)
                    .SelectMany(name =>
                        Find(name) is { Length: > 0 } found ? Take(found) : throw Missing(name, parameter)
                    ),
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

    public RefusalException Ambiguous(int[] several, string parameter) =>
        Header.Refuse(
            several[1],
            $"both this and {Header.Describe(several[0])} could be the {parameter}. "
                + (
                    typeof(TableOptions)
                        .GetProperties()
                        .Any(known => known.Name.Equals(parameter, StringComparison.OrdinalIgnoreCase))
                        ? $"Choose with {parameter}=NAME, and leave the other out with ignore=NAME unless it is an expert."
                        : "Rename or remove one of them."
                )
        );

    public RefusalException Refuse(string why) =>
        Invalid(
            $"Row {Header.Row}: {why} The columns are {string.Join(", ", names.Where(name => name != "").Take(20).Select(Quote))}{(names.Length > 20 ? "…" : ".")}"
        );

    private int[] Find(string name) =>
        [
            .. Rest()
                .Where(column =>
                    Names.Comparer.Equals(names[column], name)
                    || Names.Comparer.Equals(Components.Split(names[column]).Name, name)
                ),
        ];

    private RefusalException Missing(string name, string parameter) =>
        Refuse($"{parameter} names the column {Quote(name)}, which is not in the header or has another role.");

    private (int Column, string Value) Condition(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value]
            ? (Find(name) is [var column] && name != "" ? column : throw Missing(name, "where"), value)
            : throw Invalid($"where is {Quote(text)}; it must be a column and a value, such as where=location=US.");
}
