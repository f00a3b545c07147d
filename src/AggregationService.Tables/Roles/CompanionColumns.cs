namespace AggregationService.Tables.Roles;

/// <summary>
/// The columns of a wide table that go with a model and are none: its bounds, spreads and errors, and the terms of a
/// Prophet model. Taken for experts, they would pull a mean far off, or give the outcome away.
/// </summary>
internal sealed class CompanionColumns
{
    private readonly TableScan scan;
    private readonly bool keepsQuantiles;
    private readonly HashSet<string> models;
    private readonly ILookup<string, double> levels;
    private readonly bool hasPlainModel;

    /// <param name="candidates">The columns that may be experts.</param>
    /// <param name="keepsQuantiles">Whether quantiles are what is forecast.</param>
    public CompanionColumns(TableScan scan, int[] candidates, bool keepsQuantiles)
    {
        this.scan = scan;
        this.keepsQuantiles = keepsQuantiles;
        models = scan
            .Columns.NamesOf(candidates)
            .Select(name => ColumnNames.WithoutPrefix(name, ColumnNames.ExpertPrefix))
            .ToHashSet(Names.Comparer);
        var bounds = models.Select(Parse).ToList();
        hasPlainModel = bounds.Contains(null);
        levels = bounds
            .OfType<BoundName>()
            .Where(bound => bound.Level is not null)
            .ToLookup(bound => bound.Model, bound => Math.Round(bound.Level.GetValueOrDefault(), 6), Names.Comparer);
    }

    public void LeaveOut()
    {
        var columns = scan.Columns;
        if (columns.Has("yhat") && columns.Has("additiveterms") && columns.Has("trend"))
        {
            var terms = columns.Free(column => !columns.Folded(column).StartsWith("yhat", StringComparison.Ordinal));
            scan.LeaveOut(terms, "the terms of Prophet's yhat.");
        }

        var companions = columns.Free(column =>
            !ColumnNames.HasPrefix(columns[column], ColumnNames.ExpertPrefix) && IsCompanion(columns[column])
        );
        if (companions is [var first, ..] && companions.Length == columns.Rest().Length)
        {
            throw columns.Refuse(
                "every column that could be an expert looks like a bound or an error. "
                    + $"Name the experts, as in experts={columns[first]}."
            );
        }

        scan.LeaveOut(
            companions,
            "bounds or errors of a model, not experts. If they are experts, name all experts with experts=."
        );
    }

    private static BoundName? Parse(string name) =>
        ColumnNames.Split(name) is (var model, { } component) && Components.LevelOf(component) is { } level
            ? new BoundName(model, level, IsSure: false)
            : BoundName.Parse(name);

    private bool IsCompanion(string name)
    {
        if (Parse(name) is not { } bound || (keepsQuantiles && bound.Level is not null))
        {
            return false;
        }

        var hasOwnColumn =
            bound.Model == ""
                ? hasPlainModel && ColumnNames.Fold(name) is not ("low" or "high" or "lo" or "hi" or "lb" or "ub")
                : models.Contains(bound.Model) || models.Contains($"{bound.Model}-median");

        // Of a model that has only quantiles, the median stays.
        var isEndOfInterval =
            bound.Level is { } level and not 0.5 && levels[bound.Model].Contains(Math.Round(1 - level, 6));
        return bound.IsSure || hasOwnColumn || isEndOfInterval;
    }
}
