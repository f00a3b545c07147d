using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>
/// Puts the columns of a wide table together, so that each name has one for each number of its shape.
/// </summary>
internal sealed class ColumnGroups
{
    private const int Missing = -1;

    private readonly TableScan scan;
    private readonly Components components;
    private readonly OrderedDictionary<string, int[]> groups = new(Core.Names.Comparer);

    /// <param name="unnamed">The name for columns that have only a level, such as <c>0.1</c>.</param>
    public ColumnGroups(TableScan scan, Components components, int[] given, string unnamed)
    {
        this.scan = scan;
        this.components = components;
        var shape = components.Shape;
        var plain = new List<int>();
        var otherLevels = new List<int>();
        foreach (var column in given)
        {
            var text = NameOf(column);
            var isTooLong = text.Length > 5 * scan.Limits.NameLength;
            switch (shape.IsScalar || isTooLong ? (text, 0) : components.Locate(text))
            {
                case (var name, { } index):
                    Add(name is "" && !shape.IsScalar ? unnamed : name, index, column);
                    break;
                case (_, null):
                    otherLevels.Add(column);
                    break;
                default:
                    plain.Add(column);
                    break;
            }
        }

        scan.LeaveOut([.. otherLevels], $"they are not at the {components.Expectation}.");
        AddPlain(plain, unnamed);
        foreach (var (name, slots) in groups)
        {
            if (Array.IndexOf(slots, Missing) is >= 0 and var missing)
            {
                throw scan.Columns.Refuse(
                    $"{Quote(name)} has no column for {Components.NameOf(shape, missing)}; "
                        + $"it needs the {components.Expectation}."
                );
            }
        }

        if (
            shape.Levels is not null
            && groups.Values.SelectMany(slots => slots).Any(column => BoundName.IsProphets(NameOf(column)))
        )
        {
            scan.Notes.Add(
                "yhat_lower and yhat_upper were read as Prophet's default interval of 80%. For another, call them "
                    + "yhat-lo-95 and yhat-hi-95, say."
            );
        }

        // Experts stand in the order of their first columns.
        var ordered = groups.OrderBy(group => group.Value.Min()).ToList();
        Names = [.. ordered.Select(group => group.Key)];
        Slots = [.. ordered.SelectMany(group => group.Value)];
    }

    public string[] Names { get; }

    /// <summary>The column of each name's each component.</summary>
    public int[] Slots { get; }

    private string NameOf(int column) => ColumnNames.WithoutPrefix(scan.Columns[column], ColumnNames.ExpertPrefix);

    /// <summary>Beside a model's bounds, its own column is its median.</summary>
    private void AddPlain(List<int> plain, string unnamed)
    {
        var shape = components.Shape;
        var median = shape.Levels is null ? null : components.IndexOf(0.5);
        var hasQuantiles = shape.Levels is not null && groups.Count > 0;
        var points = new List<int>();
        foreach (var column in plain)
        {
            var isPointOfUnnamed =
                scan.Columns.IsIn(column, ColumnNames.PossibleValues) || scan.Columns.IsIn(column, ColumnNames.Values);
            var name = isPointOfUnnamed && groups.ContainsKey(unnamed) ? unnamed : NameOf(column).Trim();
            var slots = groups.GetValueOrDefault(name);
            if (median is { } index && slots?[index] == Missing)
            {
                slots[index] = column;
            }
            else if (shape.Size == 1 && (slots is null || !hasQuantiles))
            {
                Add(name, 0, column);
            }
            else if (hasQuantiles)
            {
                points.Add(column);
            }
            else
            {
                throw scan.Columns.Header.Refuse(
                    column,
                    $"a column needs a name and one of the {components.Expectation}, "
                        + $"such as gam[{Components.NameOf(shape, 0)}]. "
                        + "If this column is no expert, leave it out with ignore=, or name it in key= or outcome=."
                );
            }
        }

        scan.LeaveOut([.. points], $"they are none of the {components.Expectation}.");
    }

    private void Add(string written, int index, int column)
    {
        var header = scan.Columns.Header;
        var name = Clean(written, column);
        var size = components.Shape.Size;
        if (!groups.TryGetValue(name, out var slots))
        {
            Limits.CheckCount(groups.Count + 1, scan.Limits.Experts, "experts in this file");
            Limits.CheckCount(
                (groups.Count + 1L) * size,
                scan.Limits.NumbersPerRound,
                "numbers in one round of this file"
            );
            slots = [.. Enumerable.Repeat(Missing, size)];
            groups.Add(name, slots);
        }

        if (slots[index] != Missing)
        {
            throw header.Refuse(
                column,
                $"it is given twice, first in {header.Describe(slots[index])}. "
                    + "Letter case and surrounding spaces do not tell names apart."
            );
        }

        slots[index] = column;
    }

    private string Clean(string name, int column)
    {
        try
        {
            return Core.Names.Clean(name, "The name", scan.Limits);
        }
        catch (RefusalException refusal)
        {
            throw scan.Columns.Header.Refuse(column, refusal.Message);
        }
    }
}
