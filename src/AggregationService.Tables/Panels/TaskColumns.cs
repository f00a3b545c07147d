using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Panels;

/// <summary>
/// The columns that say what is forecast, such as a hub's <c>target</c> or an age group. Each must have one value,
/// unless it is part of the series or is filtered.
/// </summary>
internal sealed class TaskColumns
{
    private static readonly string[] DescriptionEndings = ["name", "abbreviation", "abbr", "description", "url"];

    private readonly Columns columns;
    private readonly string?[] values;

    /// <param name="isHub">Whether it is a hub's table of forecasts, in which any text may be a task.</param>
    public TaskColumns(Columns columns, SideColumns side, bool isHub)
    {
        this.columns = columns;
        bool IsText(int column) =>
            columns.Sample(column) is { HasNumbers: false, HasDates: false, Cells.Count: > 0 }
            && !columns.IsIn(column, ColumnNames.Ids)
            && !DescriptionEndings.Any(ending => columns.Folded(column).EndsWith(ending, StringComparison.Ordinal));

        All =
        [
            .. side.Watched.Where(column =>
                !columns.IsFiltered(column)
                && !columns.Sample(column).HasDates
                && (columns.IsIn(column, ColumnNames.Tasks) || (isHub && IsText(column)))
            ),
        ];
        values = new string[All.Length];
        side.Watch([], All);
    }

    public int[] All { get; }

    /// <summary>The value of each column that had one, by its name in lower case.</summary>
    public Dictionary<string, string> Values =>
        All.Zip(values)
            .Where(task => task.Second is not null)
            .DistinctBy(task => columns[task.First].ToLowerInvariant())
            .ToDictionary(task => columns[task.First].ToLowerInvariant(), task => task.Second ?? "");

    /// <summary>Refuses the table if the current row has another value than those before.</summary>
    public void Check(TableRows rows, PanelKeys keys)
    {
        for (var k = 0; k < All.Length; k++)
        {
            var cell = rows.Text(All[k]);
            if (cell.SequenceEqual(values[k]) || CellWords.IsAbsent(cell))
            {
                continue;
            }

            var first = values[k] ?? cell.ToString();
            values[k] = first;
            if (!RowFilter.AreAlike(cell.ToString(), first))
            {
                throw Mixed(rows, columns, keys, All[k], first);
            }
        }
    }

    /// <summary>Refuses a table in which a column that is no key tells rows apart.</summary>
    public static RefusalException Mixed(TableRows rows, Columns columns, PanelKeys keys, int column, string earlier)
    {
        var name = columns[column];
        var isTime = columns.IsIn(column, ColumnNames.Hours) || columns.IsIn(column, ColumnNames.Times);
        var join = isTime
            ? $"target={string.Join(',', [.. keys.RequireTarget().Names, name])}"
            : $"series={string.Join(',', [.. columns.NamesOf(keys.Series), name])}";
        return RefusalException.Invalid(
            $"{rows.Place(column)}: this is {rows.Shown(column)}, "
                + $"but an earlier row has {Prose.Quote(earlier)}, so different "
                + $"things would be mixed. Tell them apart with {join}, or choose one with where={name}={earlier}."
        );
    }
}
