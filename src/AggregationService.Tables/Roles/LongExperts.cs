using System.Runtime.InteropServices;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>Whose number a row of a long table holds, and which.</summary>
internal readonly record struct LongLine(int Expert, int Component);

/// <summary>
/// The experts of a long table, which has a row for each model. A prediction of several numbers has a row for each, as
/// hubs write it, or a column for each, as AutoGluon does.
/// </summary>
internal sealed class LongExperts
{
    // About what it takes to keep an expert's place in a round, counted in numbers.
    private const int Bookkeeping = 4;

    private readonly TableScan scan;
    private readonly Columns columns;
    private readonly Dictionary<string, (string[] Names, int[] Places)> rosters = [];
    private int? outcome;

    public LongExperts(TableScan scan)
    {
        this.scan = scan;
        columns = scan.Columns;
        var given = scan.Target.Forecast;
        Models = new LongModels(scan);
        var value = TakeValue();
        var isByHorizon = given.Kind == ForecastKind.Vector && columns.Free(["horizon"]) is [_];
        var component = columns.TakeOne(
            scan.Options.Component,
            "component",
            isByHorizon ? ["horizon"] : ColumnNames.Components
        );
        outcome = TakeOutcome();
        Types = new OutputTypes(columns, component, given.Kind);

        var mayBeLevels =
            component is null && (given.Kind == ForecastKind.Quantiles || (given.Kind is null && value is null));
        var levels = columns.Free(column => mayBeLevels && BoundName.AsQuantile(columns[column]) is not null);
        int[] spread = levels.Length > 0 && value is { } point ? [point, .. levels] : levels;
        var inHeader = given.Levels is null ? WideExperts.LevelsIn(columns.NamesOf(spread)) : [];
        Levels = new LongComponents(scan, component, Types, Models, inHeader);
        Values = new ValueCells(scan, Levels.Components);
        ValueColumns = spread.Length > 0 ? Spread(spread) : [value ?? throw NoValue()];
        if (component is null && ValueColumns.Length < Shape.Size)
        {
            var areInNames = columns
                .Sample(Models.Column)
                .Cells.Any(name => Levels.Components.Locate(name) is not null);
            Models.InNames = areInNames
                ? Levels.Components
                : throw columns.Refuse(
                    $"no column has the {Levels.Components.Expectation}; give it with component=NAME."
                );
        }
    }

    public LongModels Models { get; }

    public OutputTypes Types { get; }

    public LongComponents Levels { get; }

    public ValueCells Values { get; }

    /// <summary>The column of the value, or one for each component.</summary>
    public int[] ValueColumns { get; }

    /// <summary>Whether there is a column for outcomes, or a model whose rows look like them.</summary>
    public bool HasOutcomes => outcome is not null || Models.TruthName is not null;

    /// <summary>What rows were left out, once all are read.</summary>
    public IEnumerable<string> Notes => Types.Notes.Concat(Levels.Notes);

    private Shape Shape => Levels.Components.Shape;

    /// <summary>A wide table may have experts called model and value, but its cells under them are numbers.</summary>
    public static bool Fits(TableScan scan)
    {
        var columns = scan.Columns;
        if ((scan.Options.Model ?? scan.Options.Value ?? scan.Options.Component) is not null)
        {
            return true;
        }

        var hasModels = columns
            .Free(ColumnNames.Models)
            .Any(model => columns.Sample(model).Cells.Any(cell => !WrittenNumber.IsOne(cell)));
        var hasValues = columns.Free(ColumnNames.Values).Length > 0;
        var hasComponents = columns.Free(ColumnNames.Components).Length > 0;
        var isMelted =
            columns.Free(["value"]).Length > 0
            && LongModels.Melted(columns) is { } model
            && columns.Sample(model).Cells.Count > 0;
        var isDescribed =
            scan.Options.Experts is not null && !hasValues && columns.Free(ColumnNames.PossibleValues).Length == 0;
        return !columns.IsExport && ((hasModels && !isDescribed) || isMelted || (hasValues && hasComponents));
    }

    /// <summary>Adds the roles that were given out here.</summary>
    public TableReading Describe(TableReading shared) =>
        shared with
        {
            Layout = "long",
            Model = columns[Models.Column],
            Component = Levels.Column is { } component ? columns[component] : null,
            Value = columns.NamesOf(ValueColumns),
            Outcome = outcome is { } column ? columns[column] : null,
            Experts = Models.Used,
        };

    public void UseAsOutcome(int column)
    {
        outcome = column;
        Models.MayHoldTruth = false;
    }

    /// <summary>What the current row holds; null if it is left out.</summary>
    public LongLine? Read(TableRows rows)
    {
        var model = Models.Read(rows);
        if (model.Expert == ModelCell.Nobody && !ValueColumns.All(column => CellWords.IsAbsent(rows[column])))
        {
            throw rows.Invalid(Models.Column, "the row has a value, but no model. Fill it in, or remove the row.");
        }

        if (model.Expert == ModelCell.Unwanted || (model.Expert >= 0 && !Types.Admits(rows)))
        {
            return null;
        }

        if (model.Expert < 0 && Shape.Kind != ForecastKind.Vector)
        {
            return new LongLine(model.Expert, 0);
        }

        return (model.Component ?? Levels.Read(rows)) is { } component ? new LongLine(model.Expert, component) : null;
    }

    /// <summary>The column that holds this row's outcome, if any does.</summary>
    public int? OutcomeColumn(LongLine line) => line.Expert == ModelCell.Truth ? ValueColumns[0] : outcome;

    /// <summary>The current row's outcome. That of a vector is gathered by <see cref="Fill"/> instead.</summary>
    public Observation? ReadOutcome(TableRows rows, LongLine line) =>
        OutcomeColumn(line) is { } column && Shape.Kind != ForecastKind.Vector ? Values.Outcome(rows, column) : null;

    /// <summary>Adds the current row's numbers to its round, and says whether its expert is new there.</summary>
    public bool Fill(TableRows rows, LongLine line, GatheredRound round)
    {
        var size = Shape.Size;
        if (Shape.Kind == ForecastKind.Vector && OutcomeColumn(line) is { } told)
        {
            scan.Keep(round.Outcome is null ? size : 0);
            round.Outcome ??= [.. Enumerable.Repeat(double.NaN, size)];
            Put(rows, told, rows.Number(told), ref round.Outcome[line.Component]);
        }

        if (line.Expert < 0)
        {
            return false;
        }

        var place = round.Experts.LastIndexOf(line.Expert);
        var isNew = place < 0;
        if (isNew)
        {
            scan.Keep(size + Bookkeeping, overhead: size / 2);
            Limits.CheckCount(
                (round.Experts.Length + 1L) * size,
                scan.Limits.NumbersPerRound,
                "numbers in one round of this file"
            );
            place = round.Add(line.Expert, size);
            Models.Use(line.Expert);
        }

        var numbers = round.Prediction(place, size)[line.Component..];
        for (var k = 0; k < ValueColumns.Length; k++)
        {
            Put(rows, ValueColumns[k], Values.Prediction(rows, ValueColumns[k]), ref numbers[k]);
        }

        return isNew;
    }

    /// <summary>
    /// A round's predictions, and its members with a vector's outcome. Rounds share their arrays of names.
    /// </summary>
    /// <param name="sortsByName">Whether the experts go by name, so that the order of the rows changes nothing.</param>
    /// <param name="incomplete">Gives the refusal of a round in which somebody lacks a number.</param>
    public (NamedValues? Predictions, RowMembers Members) Finish(
        GatheredRound round,
        bool sortsByName,
        Func<string, RefusalException> incomplete
    )
    {
        var size = Shape.Size;
        var (names, places) = RosterOf(round.Experts, sortsByName);
        var values = new double[names.Length * size];
        for (var k = 0; k < places.Length; k++)
        {
            round.Prediction(places[k], size).CopyTo(values.AsSpan(k * size));
        }

        round.Release();
        RefusalException Lacks(string who, int missing) =>
            incomplete($"{who} has no number for {Components.NameOf(Shape, missing)}.");

        var predictions = Values.Pack(names, values, (expert, missing) => Lacks(Quote(names[expert]), missing));
        return round.Outcome is { } vector
            ? (
                predictions,
                round.Members with
                {
                    Outcome = ValueCells.Vector(vector, missing => Lacks("the outcome", missing)),
                }
            )
            : (predictions, round.Members);
    }

    /// <summary>Of two different numbers for one place, neither stands: the place is made invalid.</summary>
    private static void Put(TableRows rows, int column, double number, ref double slot)
    {
        if (double.IsNaN(slot) || slot == number)
        {
            slot = number;
        }
        else if (!double.IsNaN(number))
        {
            var earlier = double.IsFinite(slot) ? Show(slot) : "another number";
            slot = double.PositiveInfinity;
            throw rows.Invalid(
                column,
                $"an earlier row gives {earlier} for the same model, "
                    + "time and level, so this one repeats it. Keep one of "
                    + "them, or choose with where= by the column that tells them apart."
            );
        }
    }

    private (string[] Names, int[] Places) RosterOf(ReadOnlySpan<int> experts, bool sortsByName)
    {
        var key = MemoryMarshal.Cast<int, char>(experts);
        var lookup = rosters.GetAlternateLookup<ReadOnlySpan<char>>();
        if (!lookup.TryGetValue(key, out var roster))
        {
            roster = (
                Array.ConvertAll(experts.ToArray(), expert => Models[expert]),
                [.. Enumerable.Range(0, experts.Length)]
            );
            if (sortsByName)
            {
                Array.Sort(roster.Names, roster.Places, StringComparer.Ordinal);
            }

            lookup[key] = roster;
        }

        return roster;
    }

    private int? TakeValue() =>
        columns.TakeOne(scan.Options.Value, "value", ColumnNames.Values)
        ?? (columns.Preferred(ColumnNames.PossibleValues) is [var first, ..] ? columns.Take(first)[0] : null);

    /// <summary><c>outcome=</c> names a column or, failing that, the model whose rows are the outcomes.</summary>
    private int? TakeOutcome()
    {
        var named = scan.Options.Outcome?.Trim();
        var isNone = "none".Equals(named, StringComparison.OrdinalIgnoreCase);
        if (named is not null && !isNone && columns.Find(named).Length == 0)
        {
            Models.MayHoldTruth = true;
            return null;
        }

        var column = columns.TakeOne(named, "outcome", ColumnNames.Outcomes);
        Models.MayHoldTruth = column is null && !isNone;
        return column;
    }

    private int[] Spread(int[] given)
    {
        var groups = new ColumnGroups(scan, Levels.Components, columns.Take(given), "value");
        return groups.Names.Length == 1
            ? groups.Slots
            : throw columns.Refuse(
                $"a row of a long table needs one column for each of the {Levels.Components.Expectation}."
            );
    }

    private RefusalException NoValue() =>
        columns.Refuse("a long table needs the column of the numbers predicted; give it with value=NAME.");
}
