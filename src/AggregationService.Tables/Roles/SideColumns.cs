using System.Text.RegularExpressions;
using AggregationService.Tables.Cells;

namespace AggregationService.Tables.Roles;

/// <summary>
/// The columns that are neither keys nor forecasts: ids, horizons, row numbers, descriptions. They are left out with a
/// note. Those that could tell two rows apart are watched, lest several series be read as one.
/// </summary>
internal sealed partial class SideColumns
{
    private const string IfExperts = " If they are experts, name all experts with experts=.";

    private readonly TableScan scan;
    private readonly Columns columns;
    private readonly CellCache<string> shared = new();
    private string[] lastMarks = [];

    private SideColumns(TableScan scan)
    {
        this.scan = scan;
        columns = scan.Columns;
    }

    /// <summary>The column of the horizon.</summary>
    public int? Horizon { get; private set; }

    public int[] Watched { get; private set; } = [];

    /// <summary>The columns that say what a long table's forecast is of, and so belong in its answer.</summary>
    public IEnumerable<int> Descriptions =>
        Watched
            .Where(column => columns.IsFiltered(column) || !columns.Sample(column).HasNumbers)
            .Concat(HorizonColumns);

    /// <summary>The column of the horizon, or none.</summary>
    public int[] HorizonColumns => Horizon is { } column ? [column] : [];

    /// <summary>Takes from a wide table whatever is no expert. Names that the target knows are never taken.</summary>
    public static SideColumns OfWide(TableScan scan)
    {
        var side = new SideColumns(scan);
        var columns = scan.Columns;
        if (columns.IsExport)
        {
            columns.Ignore(columns.Free(columns.IsFiltered));
            return side;
        }

        side.TakeIndexAndHorizon();
        var filtered = columns.Free(columns.IsFiltered);
        columns.Ignore(filtered);
        var ids = columns.Free(side.IsId);
        scan.LeaveOut(ids, $"ids, not experts.{IfExperts}");
        var times = columns.Free(column =>
            side.IsTime(column) && (columns.IsIn(column, ColumnNames.Counters) || columns.Rest().Length > 1)
        );
        scan.LeaveOut(times, $"times or counters, not experts.{IfExperts}");

        // A table's only column of values stays, so that its first bad cell is named.
        var texts = columns.Free(side.IsDescription);
        texts = texts.Length == columns.Rest().Length ? [] : texts;
        scan.LeaveOut(texts, "they hold text, not forecasts.");
        side.Watched = [.. ids, .. filtered, .. texts, .. times];
        return side;
    }

    /// <summary>Takes all that is left of a long table, or of a table of outcomes.</summary>
    /// <param name="hasOutcome">Whether the outcome has been found, so that no other column can be it.</param>
    public static SideColumns OfRest(TableScan scan, bool hasOutcome)
    {
        var side = new SideColumns(scan);
        var columns = scan.Columns;
        side.TakeIndexAndHorizon();
        var rest = columns.Rest();
        var ownToModel = rest.Where(column => !columns.IsFiltered(column) && side.VariesWithModel(column)).ToArray();
        side.Watched = [.. rest.Except(ownToModel)];
        columns.Ignore([.. rest.Where(columns.IsFiltered)]);
        if (!hasOutcome)
        {
            LeaveOutPossibleOutcomes(scan, []);
        }

        scan.LeaveOut(columns.Rest(), "they have no role here.");
        return side;
    }

    /// <summary>The free columns of numbers that are no ids, times or bounds.</summary>
    public static int[] PossibleOutcomes(TableScan scan) => scan.Columns.Free(new SideColumns(scan).MayBeOutcome);

    /// <summary>In a table with no outcome, says which of the columns that are left out could be it.</summary>
    public static void LeaveOutPossibleOutcomes(TableScan scan, int[] kept)
    {
        if (PossibleOutcomes(scan).Except(kept).ToArray() is [var first, ..] possible)
        {
            scan.LeaveOut(
                possible,
                $"no outcome was read. If it is among these, name it, as in outcome={scan.Columns[first]}."
            );
        }
    }

    public static int? HorizonIn(Columns columns) =>
        columns.Free(column => IsHorizon(columns, column)) is [var first, ..] ? first : null;

    public bool IsIdOrTime(int column) => IsId(column) || IsTime(column) || columns.IsIn(column, ColumnNames.Tasks);

    /// <summary>Watches these columns too, or no longer.</summary>
    public void Watch(IEnumerable<int> more, IEnumerable<int> fewer) =>
        Watched = [.. Watched.Union(more).Except(fewer)];

    /// <summary>
    /// The current row's cells in the watched columns. Rows that agree in them mostly share one array.
    /// </summary>
    public string[] Marks(TableRows rows)
    {
        var isSame = lastMarks.Length == Watched.Length;
        for (var k = 0; isSame && k < Watched.Length; k++)
        {
            isSame = rows.Text(Watched[k]).SequenceEqual(lastMarks[k]);
        }

        if (!isSame)
        {
            lastMarks = Array.ConvertAll(Watched, column => Share(rows.Text(column)));
        }

        return lastMarks;
    }

    /// <summary>The first watched column in which two rows differ, with their cells.</summary>
    public (int Column, string Earlier, string Later)? Difference(string[] earlier, string[] later)
    {
        for (var k = 0; earlier != later && k < Watched.Length; k++)
        {
            if (earlier[k] != later[k] && !RowFilter.AreAlike(earlier[k], later[k]))
            {
                return (Watched[k], earlier[k], later[k]);
            }
        }

        return null;
    }

    // Experts may be called a, b, … h.
    private static bool IsHorizon(Columns columns, int column) =>
        columns.IsIn(column, ColumnNames.Horizons)
        && !columns.Sample(column).HasFractions
        && !(columns.Folded(column) == "h" && columns.Has("g"));

    private string Share(ReadOnlySpan<char> cell)
    {
        if (shared.TryGet(cell, out var known))
        {
            return known;
        }

        var text = cell.ToString();
        scan.Keep(0, text.Length / 4);
        return shared.Add(text, text);
    }

    private void TakeIndexAndHorizon()
    {
        scan.LeaveOut(columns.Free(IsIndex), "row numbers.");
        Horizon = HorizonIn(columns);
        columns.Ignore([.. HorizonColumns.Where(columns.IsFiltered)]);
        scan.LeaveOut(columns.Free(other => IsHorizon(columns, other)), "the horizon, not an expert.");
    }

    // R calls the unnamed column X when it reads a file, and writes that back. An expert may be called X too.
    private bool IsIndex(int column)
    {
        if (ColumnNames.IsIndex(columns[column]))
        {
            return true;
        }

        if (!ColumnNames.MayBeIndex(columns[column]) || !columns.Sample(column).IsWhole)
        {
            return false;
        }

        var hasIndexBeside = new[] { column - 1, column + 1 }.Any(other =>
            other >= 0
            && other < columns.Header.Names.Length
            && (ColumnNames.IsIndex(columns[other]) || columns[other] is "X" or "X.1")
        );
        var isLikely =
            columns.Sample(column).Cells.Count > 3 || (column == 0 && columns[column] != "V1" && !columns.Has("z"));
        return hasIndexBeside || (isLikely && columns.Sample(column).CountsRows);
    }

    private bool IsId(int column) =>
        (columns.IsIn(column, ColumnNames.Ids) || ColumnNames.EndsInId(columns[column]))
        && !columns.Sample(column).HasFractions;

    private bool IsTime(int column) =>
        columns.IsIn(column, ColumnNames.Counters) || columns.IsIn(column, ColumnNames.Origins)
            ? !columns.Sample(column).HasFractions
            : !columns.Sample(column).HasNumbers && columns.Sample(column).HasDates;

    private bool IsDescription(int column)
    {
        var sample = columns.Sample(column);
        var mayBeVotes = sample.IsFlags && scan.Target.Forecast.Kind is ForecastKind.Binary or null;
        return (sample.IsText && !mayBeVotes && !ColumnNames.HasPrefix(columns[column], ColumnNames.ExpertPrefix))
            || (columns.IsIn(column, ColumnNames.Tasks) && sample.Cells.Count > 0 && !sample.HasNumbers);
    }

    private bool MayBeOutcome(int column) =>
        columns.Sample(column) is { HasNumbers: true } or { IsFlags: true } or { Cells.Count: 0 }
        && !IsIdOrTime(column)
        && !IsIndex(column)
        && !columns.IsIn(column, ColumnNames.Horizons)
        && BoundName.Parse(columns[column]) is null;

    /// <summary>
    /// Whether the rows of one forecast may differ here: a bound, a score, a row's id, a time of making.
    /// </summary>
    private bool VariesWithModel(int column) =>
        columns.Folded(column) == "id"
        || columns.IsIn(column, ColumnNames.Origins)
        || columns.IsIn(column, ColumnNames.PossibleValues)
        || columns.Sample(column).HasFractions
        || BoundName.Parse(columns[column]) is not null
        || columns.Sample(column).All(Distribution().IsMatch);

    // As fable writes them: N(10, 4), t(N(2, 0.1)), sample[5000], [8, 12]80.
    [GeneratedRegex(@"^(\w*\(.*\)|\w*\[.*\][0-9.]*)$")]
    private static partial Regex Distribution();
}
