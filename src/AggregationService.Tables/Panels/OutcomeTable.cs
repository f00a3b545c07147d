using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Panels;

/// <summary>A row for each series and target, with its outcome or its withdrawal.</summary>
internal sealed class OutcomeTable : PanelLayout
{
    private readonly MemberColumns members;
    private readonly SideColumns side;
    private readonly ValueCells values;
    private readonly string? outcomeName;
    private readonly int[] outcome;
    private readonly int? outputType;

    // The column of positions, where a vector's outcome has a row for each of its numbers.
    private readonly int? component;
    private readonly OrderedDictionary<(int, long, long), (RowKey Key, GatheredRound Round)> vectors = [];
    private readonly Dictionary<(int, long, long), string[]> marks = [];
    private readonly List<PanelRow> read = [];
    private long withoutOutcome;
    private long ofOtherTypes;

    public OutcomeTable(TableScan scan)
        : base(scan)
    {
        var columns = scan.Columns;
        members = new MemberColumns(scan, hasInputs: false);
        Keys = new PanelKeys(scan, hasOrigin: false);
        Keys.RequireTarget();
        values = new ValueCells(scan, new Components(scan.Target.Forecast, [], scan.Limits));
        outputType = columns.TakeOne(null, "output type", ["outputtype"]);
        var found = TakeOutcomes();
        var isLongVector = Components.Shape is { Kind: ForecastKind.Vector, Size: > 1 } && found.Length == 1;
        component = isLongVector ? columns.TakeOne(scan.Options.Component, "component", ColumnNames.Components) : null;
        if (component is null)
        {
            (outcomeName, outcome) = WideExperts.ArrangeOutcome(scan, Components, found);
        }
        else
        {
            outcomeName = columns[found[0]];
            outcome = found;
        }

        // The frame of forecasts itself may be sent, for the outcomes in it.
        string[] ofForecasts = [.. ColumnNames.Models, .. ColumnNames.Components, .. ColumnNames.Values];
        columns.Ignore(
            columns.Free(column =>
                columns.IsIn(column, ofForecasts) || scan.Target.Experts.Contains(columns[column], Names.Comparer)
            )
        );
        side = SideColumns.OfRest(scan, hasOutcome: true);
        side.Watch([], side.Watched.Where(column => columns.Sample(column).HasNumbers && !side.IsIdOrTime(column)));
        Tasks = new TaskColumns(columns, side, isHub: false);
        if (scan.Options is { Issued: not null, AreShared: false })
        {
            scan.Notes.Add(
                "issued= was not used, since an outcome has no origin; a column asOf says when it became known."
            );
        }

        scan.CheckSizeFirst(
            outcome.Length,
            component is null && outputType is null ? scan.Limits.TableForecasts : long.MaxValue,
            RowsInTable
        );
    }

    protected override PanelKeys Keys { get; }

    protected override TaskColumns Tasks { get; }

    protected override Components Components => values.Components;

    protected override IEnumerable<string> Omissions =>
        [
            .. withoutOutcome == 0 ? [] : new[] { $"Left out {Prose.Count(withoutOutcome, "row")} with no outcome." },
            .. ofOtherTypes == 0
                ? []
                : new[] { $"Left out {Prose.Count(ofOtherTypes, "row")} of the output types pmf and cdf." },
        ];

    /// <summary>AutoGluon calls the outcome target, beside a column that has the time.</summary>
    public static int? TakeTarget(TableScan scan)
    {
        var columns = scan.Columns;
        if (
            columns.Free(column => columns.Folded(column) == "target" && columns.Sample(column).HasNumbers)
            is not [var target]
        )
        {
            return null;
        }

        scan.Notes.Add($"{Prose.Quote(columns[target])} holds numbers, and was read as the outcome.");
        return columns.Take(target)[0];
    }

    protected override void ReadRow(TableRows rows)
    {
        // For these, a hub gives each category a 0 or a 1, and not what was observed.
        if (outputType is { } type && Components.Shape.Kind != ForecastKind.Binary && rows[type] is "pmf" or "cdf")
        {
            ofOtherTypes++;
            return;
        }

        Tasks.Check(rows, Keys);
        var key = Keys.Read(rows, needsOrigin: false);
        var own = members.Read(rows);
        var identity = (key.Series.Number, own.AsOf?.Instant ?? long.MinValue, key.Target.Instant);
        CheckMarks(rows, identity);
        if (component is { } column && !own.Void)
        {
            AddNumber(rows, column, (key, own), identity);
            return;
        }

        own =
            component is null && values.Outcome(rows, outcome) is { } observed ? own with { Outcome = observed } : own;
        if (own.Reports)
        {
            Limits.CheckCount(read.Count + 1, Scan.Limits.TableForecasts, RowsInTable);
            Scan.Keep(outcome.Length, RowOverhead);
            read.Add(RowOf(rows.Row, key, null, own));
        }
        else
        {
            withoutOutcome++;
        }
    }

    protected override List<PanelRow> Finish()
    {
        foreach (var (key, round) in vectors.Values)
        {
            var numbers = round.Outcome ?? [];
            if (Array.FindIndex(numbers, number => !double.IsFinite(number)) is >= 0 and var missing)
            {
                var name = Components.NameOf(Components.Shape, missing);
                AddProblem(
                    round.FirstRow,
                    key.Series.Name,
                    $"Row {round.FirstRow}: the outcome that starts here needs one number for {name}."
                );
            }
            else
            {
                read.Add(
                    RowOf(
                        round.FirstRow,
                        key,
                        null,
                        round.Members with
                        {
                            Outcome = Core.Games.Observation.Of(numbers),
                        }
                    )
                );
            }
        }

        Scan.Notes.AddRange(Omissions);
        return vectors.Count == 0 ? read : [.. read.OrderBy(row => row.Number)];
    }

    protected override TableReading Describe(TableReading shared) =>
        shared with
        {
            Layout = component is null ? "wide" : "long",
            Outcome = outcomeName,
        };

    /// <summary>
    /// Nothing here is an expert, so a column called value, or the only one of numbers, is the outcome.
    /// </summary>
    private int[] TakeOutcomes()
    {
        var columns = Scan.Columns;
        var named = WideExperts.TakeOutcomes(Scan);
        if (named.Length > 0 || Scan.Options.Outcome is not null)
        {
            return named;
        }

        if (TakeTarget(Scan) is { } target)
        {
            return [target];
        }

        var isOfForecasts =
            columns.Has(ColumnNames.Models) || columns.Has(ColumnNames.Origins) || columns.Has("origin");
        var possible = columns.Free([.. ColumnNames.PossibleOutcomes, "value"]);
        possible = possible.Length > 0 ? possible : SideColumns.PossibleOutcomes(Scan);
        if (possible is [var only] && !isOfForecasts && !Scan.Target.Experts.Contains(columns[only], Names.Comparer))
        {
            Scan.Notes.Add($"{Prose.Quote(columns[only])} was read as the outcome; outcome= names another column.");
            return columns.Take(only);
        }

        return members.HasVoid
            ? []
            : throw columns.Refuse(
                "no column is called outcome, y or actual. Name the outcome's column with outcome=NAME."
            );
    }

    private void CheckMarks(TableRows rows, (int, long, long) identity)
    {
        if (side.Watched.Length == 0)
        {
            return;
        }

        var own = side.Marks(rows);
        Scan.Keep(own.Length, 8);
        if (!marks.TryAdd(identity, own) && side.Difference(marks[identity], own) is var (column, earlier, _))
        {
            throw TaskColumns.Mixed(rows, Scan.Columns, Keys, column, earlier);
        }
    }

    private void AddNumber(TableRows rows, int column, (RowKey Key, RowMembers Members) row, (int, long, long) identity)
    {
        var index = Components.IndexOf(rows.Text(column).ToString())
            ?? throw rows.Invalid(column, $"{rows.Shown(column)} is not one of the {Components.Expectation}.");
        var number = rows.Number(outcome[0]);
        if (double.IsNaN(number))
        {
            withoutOutcome++;
            return;
        }

        if (!vectors.TryGetValue(identity, out var vector))
        {
            Limits.CheckCount(read.Count + vectors.Count + 1, Scan.Limits.TableForecasts, RowsInTable);
            Scan.Keep(Components.Shape.Size, 2 * RowOverhead);
            vector = (row.Key, new GatheredRound(rows.Row) { Members = row.Members });
            vectors.Add(identity, vector);
        }

        vector.Round.Outcome ??= [.. Enumerable.Repeat(double.NaN, Components.Shape.Size)];
        var earlier = vector.Round.Outcome[index];
        vector.Round.Outcome[index] = double.IsNaN(earlier) || earlier == number ? number : double.PositiveInfinity;
    }
}
