using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>The experts of a wide table, each with a column, or with one for each number of its prediction.</summary>
internal sealed class WideExperts
{
    private const string Unnamed = "model";

    private readonly TableScan scan;
    private readonly Columns columns;

    /// <summary>Takes the columns that <c>experts=</c> names, or else all that are left.</summary>
    /// <param name="outcomes">The columns of the outcome, from <see cref="TakeOutcomes"/>.</param>
    public WideExperts(TableScan scan, int[] outcomes)
    {
        this.scan = scan;
        columns = scan.Columns;
        var candidates = Candidates(hasOutcome: outcomes.Length > 0);
        Values = new ValueCells(scan, FindComponents(candidates, outcomes));
        var shape = Values.Components.Shape;
        if (!columns.IsExport)
        {
            new CompanionColumns(scan, candidates, keepsQuantiles: shape.Levels is not null).LeaveOut();
        }

        var groups = new ColumnGroups(
            scan,
            Values.Components,
            columns.Take([.. candidates.Intersect(columns.Rest())]),
            Unnamed
        );
        Names = groups.Names;
        Slots = groups.Slots;
        (OutcomeName, OutcomeColumns) = ArrangeOutcome(scan, Values.Components, outcomes);
    }

    public ValueCells Values { get; }

    public string[] Names { get; }

    /// <summary>The column of each expert's each component.</summary>
    public int[] Slots { get; }

    public string? OutcomeName { get; }

    public int[] OutcomeColumns { get; }

    /// <summary>The columns of the outcome, named or recognised: one, or one for each number of a vector.</summary>
    public static int[] TakeOutcomes(TableScan scan)
    {
        var columns = scan.Columns;
        var mayBeNumbered = scan.Target.Forecast.Kind == ForecastKind.Vector && !columns.IsExport;
        bool IsOutcome(string name) => ColumnNames.Outcomes.Contains(ColumnNames.Fold(name));

        return columns.Take(scan.Options.Outcome, "outcome")
            ?? columns.Take(
                columns.Free(column =>
                    IsOutcome(ColumnNames.Split(columns[column]).Name)
                    || (mayBeNumbered && IsOutcome(columns[column].TrimEnd("0123456789".ToCharArray())))
                )
            );
    }

    public static (string? Name, int[] Columns) ArrangeOutcome(TableScan scan, Components components, int[] outcomes)
    {
        if (outcomes.Length == 0)
        {
            return (null, []);
        }

        if (components.Shape.Kind != ForecastKind.Vector)
        {
            return outcomes is [var column]
                ? (scan.Columns[column], outcomes)
                : throw scan.Columns.Ambiguous(outcomes, "outcome");
        }

        var groups = new ColumnGroups(scan, components, outcomes, "outcome");
        return groups.Names is [var name] ? (name, groups.Slots) : throw scan.Columns.Ambiguous(outcomes, "outcome");
    }

    /// <summary>
    /// The levels in names such as <c>a-lo-80</c>, with the median if a model's own column can be that.
    /// </summary>
    public static List<string> LevelsIn(IReadOnlyList<string> names)
    {
        var quantiles = names.Select(BoundName.AsQuantile).OfType<(string Model, double Level)>().ToList();
        var hasMedian =
            names.Any(name => BoundName.Parse(name) is { IsSure: true, Level: not null })
            && quantiles.Count < names.Count;
        return [.. quantiles.Select(quantile => quantile.Level).Concat(hasMedian ? [0.5] : []).Select(Show).Distinct()];
    }

    /// <summary>Adds the roles that were given out here.</summary>
    public TableReading Describe(TableReading shared) => shared with { Outcome = OutcomeName, Experts = Names };

    /// <summary>The current row's predictions; null if it has none.</summary>
    public NamedValues? Read(TableRows rows)
    {
        var values = new double[Slots.Length];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = Values.Prediction(rows, Slots[k]);
        }

        var size = Values.Components.Shape.Size;
        return Values.Pack(Names, values, (expert, component) =>
            rows.Invalid(
                Slots[(expert * size) + component],
                $"this number is missing, but {Quote(Names[expert])} has others; a prediction needs all {size} or none."
            )
        );
    }

    private string NameOf(int column) => ColumnNames.WithoutPrefix(columns[column], ColumnNames.ExpertPrefix);

    private int[] Candidates(bool hasOutcome)
    {
        if (scan.Options.Experts is not { } listed)
        {
            return columns.Rest();
        }

        // An expert's name stands for its bounds too, where those are its quantiles.
        var named = TableOptions.List(listed).ToHashSet(Core.Names.Comparer);
        var quantiles = columns.Free(column =>
            scan.Target.Forecast.Kind == ForecastKind.Quantiles
            && BoundName.AsQuantile(NameOf(column)) is var (model, _)
            && named.Contains(model)
        );
        var models = quantiles
            .Select(column => BoundName.AsQuantile(NameOf(column))?.Model)
            .ToHashSet(Core.Names.Comparer);
        var isNone = listed.Trim().Equals("none", StringComparison.OrdinalIgnoreCase);
        var parts =
            columns.Find(listed.Trim()).Length > 0
                ? [listed.Trim()]
                : listed.Split(',', StringSplitOptions.TrimEntries);
        if (
            !isNone
            && parts.FirstOrDefault(name => columns.Find(name).Length == 0 && !models.Contains(name)) is { } lacking
        )
        {
            throw columns.Refuse(
                $"experts names the column {Quote(lacking)}, which is not in the header or has another role."
            );
        }

        int[] chosen = [.. parts.SelectMany(columns.Find).Union(quantiles).Order()];
        if (!hasOutcome && scan.Options.Outcome is null)
        {
            SideColumns.LeaveOutPossibleOutcomes(scan, chosen);
        }

        columns.Ignore([.. columns.Rest().Except(chosen)]);
        return chosen;
    }

    private Components FindComponents(int[] candidates, int[] outcomes)
    {
        var given = scan.Target.Forecast;
        var names = Array.ConvertAll(candidates, NameOf);
        var parts = Array.ConvertAll(names, ColumnNames.Split);

        // Brackets hold components where every name has them and some expert has several. Otherwise they are part of
        // the name, as in gam [MW].
        var areComponents =
            Array.TrueForAll(parts, part => part.Component is not null)
            && given.Kind switch
            {
                null => parts.DistinctBy(part => part.Name, Core.Names.Comparer).Count() < parts.Length,
                var kind => kind is not (ForecastKind.Point or ForecastKind.Binary),
            };
        List<string> written = areComponents ? [.. parts.Select(part => part.Component ?? "").Distinct()] : [];
        var areOnlyQuantiles =
            given.Kind is null && names.Length > 1 && names.All(name => BoundName.Parse(name)?.Level is not null);
        if (!areComponents && (given is { Kind: ForecastKind.Quantiles, Levels: null } || areOnlyQuantiles))
        {
            written = LevelsIn(names);
        }

        var isVector =
            written.Count > 0 && outcomes.Length > 1 && ColumnNames.Split(columns[outcomes[0]]).Component is not null;
        return new Components(
            given with
            {
                Kind = given.Kind ?? (isVector ? ForecastKind.Vector : null),
            },
            written,
            scan.Limits
        );
    }
}
