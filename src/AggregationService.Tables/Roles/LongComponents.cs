using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>The column of a long table that says which level, label, bin or position a row's value is.</summary>
internal sealed class LongComponents
{
    private const int OtherLevel = -1;

    // About what it takes to keep a component and its place, counted in numbers.
    private const int Bookkeeping = 40;

    private readonly TableScan scan;
    private readonly CellCache<int> known = new();
    private readonly List<string> otherLevels = [];
    private readonly string?[] spellings;

    /// <param name="inHeader">The levels that stand in the names of columns instead.</param>
    public LongComponents(TableScan scan, int? column, OutputTypes types, LongModels models, List<string> inHeader)
    {
        this.scan = scan;
        Column = column;
        var given = scan.Target.Forecast;
        var isComplete = given is { Levels: not null } or { Labels: not null } or { Edges: not null };
        var needsPass = types.NeedsChoice || (column is not null && !isComplete);
        var written = needsPass ? Survey(types, models) : [];
        var distinct = written.DistinctBy(entry => (object?)Components.LevelOf(entry.Cell) ?? entry.Cell).ToList();
        var isScalar =
            given.Kind is ForecastKind.Point or ForecastKind.Binary || (given.Kind is null && distinct.Count < 2);
        if (isScalar && distinct is [var first, var second, ..])
        {
            var advised = distinct.Find(entry => Components.LevelOf(entry.Cell) == 0.5) ?? first;
            throw Invalid(
                $"{second.Place} is a second level, but the forecast is one number. Forecast quantiles, or choose a "
                    + $"level, as in where={scan.Columns[column.GetValueOrDefault()]}={advised.Cell}."
            );
        }

        Components = new Components(given, [.. inHeader, .. isScalar ? [] : Shared(written)], scan.Limits);
        spellings = new string[Components.Shape.Size];
    }

    public int? Column { get; }

    public Components Components { get; }

    public IEnumerable<string> Notes =>
        otherLevels.Count == 0
            ? []
            : [$"Left out the rows at {Prose.List(otherLevels)}, which are not among the {Components.Expectation}."];

    /// <summary>The component as the table first wrote it.</summary>
    public string Spelling(int index) => spellings[index] ?? Components.NameOf(Components.Shape, index);

    /// <summary>The current row's component; null for a level that is not forecast.</summary>
    public int? Read(TableRows rows)
    {
        if (Column is not { } column || Components.Shape.IsScalar)
        {
            return 0;
        }

        if (!known.TryGet(rows.Text(column), out var index))
        {
            var cell = rows.Text(column).ToString();
            index = known.Add(cell, Find(cell, rows, column));
        }

        return index == OtherLevel ? null : index;
    }

    /// <summary>A level that few models give would leave all the others incomplete.</summary>
    private List<string> Shared(List<Written> written)
    {
        var cells = written.Select(entry => entry.Cell).Where(cell => !CellWords.IsAbsent(cell)).ToList();
        var mayBeLevels = scan.Target.Forecast.Kind is null or ForecastKind.Quantiles;
        if (!mayBeLevels || !cells.TrueForAll(cell => Components.LevelOf(cell) is not null))
        {
            return cells;
        }

        var models = written.SelectMany(entry => entry.Models).Distinct().Count();
        var common = written
            .GroupBy(entry => Components.LevelOf(entry.Cell))
            .Where(level =>
                level.Key is not null && 2 * level.SelectMany(entry => entry.Models).Distinct().Count() > models
            )
            .Select(level => level.First().Cell)
            .ToList();
        return common.Count > 1 ? common : cells;
    }

    private int Find(string cell, TableRows rows, int column)
    {
        if (Components.IndexOf(cell) is { } index)
        {
            spellings[index] ??= cell;
            return index;
        }

        if (Components.Shape.Levels is null || Components.LevelOf(cell) is null)
        {
            throw rows.Invalid(
                column,
                $"{rows.Shown(column)} is not one of the {Components.Expectation}. "
                    + "Leave other rows out with a filter such as where=output_type=quantile."
            );
        }

        scan.Keep(Bookkeeping);
        otherLevels.Add(cell);
        return OtherLevel;
    }

    /// <summary>A pass that chooses the output type, and finds its components.</summary>
    private List<Written> Survey(OutputTypes types, LongModels models)
    {
        var byType = new Dictionary<string, (CellCache<Written> Known, List<Written> All)>();
        using var rows = scan.Open();
        while (rows.MoveToNextSound())
        {
            if (ExpertOf(rows, models) is not { } expert)
            {
                continue;
            }

            var type = types.Of(rows);
            if (!byType.TryGetValue(type, out var found))
            {
                found = (new(), []);
                byType.Add(type, found);
            }

            // Samples have many ids, and are seldom what is read.
            if (Column is not { } column || (type == "sample" && found.All.Count > 1))
            {
                continue;
            }

            if (!found.Known.TryGet(rows.Text(column), out var written))
            {
                scan.Keep(Bookkeeping);
                Limits.CheckCount(
                    found.All.Count + 1,
                    scan.Limits.NumbersPerRound,
                    "levels, labels or positions in this file"
                );
                written = new Written(rows.Text(column).ToString(), $"{rows.Place(column)}: {rows.Shown(column)}", []);
                found.All.Add(found.Known.Add(written.Cell, written));
            }

            scan.Keep(written.Models.Add(expert) ? 2 : 0);
        }

        types.ChooseAmong(byType.Keys);
        var isOneNumber = (string type) =>
            type is "mean" or "median" or "point" && scan.Target.Forecast.Kind != ForecastKind.Vector;
        return
        [
            .. byType
                .Where(entry => types.IsWanted(entry.Key) && !isOneNumber(entry.Key))
                .SelectMany(entry => entry.Value.All),
        ];
    }

    private int? ExpertOf(TableRows rows, LongModels models)
    {
        try
        {
            var expert = models.Read(rows).Expert;
            var isVectorOutcome = expert == ModelCell.Truth && scan.Target.Forecast.Kind == ForecastKind.Vector;
            return expert >= 0 || isVectorOutcome ? expert : null;
        }
        catch (RefusalException refusal) when (rows.IsOfRow(refusal))
        {
            // The next pass names this row.
            return null;
        }
    }

    /// <summary>A component's cell, where it first stands, and the models that give it.</summary>
    private sealed record Written(string Cell, string Place, HashSet<int> Models);
}
