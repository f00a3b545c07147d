using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>A row for each step, and a column for each expert, or for each number of its prediction.</summary>
internal sealed class WideLayout : Layout
{
    private const string Advice =
        " If this column is no expert, leave it out with ignore=, or name it in key= or outcome=.";

    private static readonly string[] Totals = ["total", "totals", "grandtotal", "sum", "average", "mean"];

    private readonly string[] experts;
    private readonly int[] outcome,
        predictions;

    public WideLayout(Columns columns, TableOptions query, StepTarget target, Limits limits)
        : base(columns, target, limits)
    {
        var (namedKey, namedOutcome) = (columns.Take(query.Key, "key"), columns.Take(query.Outcome, "outcome"));
        columns.Ignore(columns.Free(column => columns.Filters.Any(filter => filter.Column == column)));
        if (!columns.IsExport)
        {
            columns.SetAside([.. target.Experts, .. target.Features]);
        }

        Cells = new RoundCells(columns, query, target, limits, Notes);
        Key = namedKey
            ?? (
                columns.Free(ColumnNames.Keys) is var keys && keys.Length > 1
                    ? throw columns.Ambiguous(keys, "key")
                    : columns.Take(keys)
            );
        TakeIndex(mayBeKey: namedKey is null);
        var outcomes = namedOutcome ?? columns.Take(columns.Free(column => IsOutcome(columns[column])));
        if (
            namedKey is null
            && Key.Length == 0
            && columns.Free(column => column == 0 && HoldsText(column)) is [var first]
        )
        {
            Key = columns.Take([first]);
        }

        var rest = ExpertColumns(query);
        var written = WrittenComponents([.. rest.Select(ExpertName)]);
        var isVector =
            written.Count > 0 && outcomes.Length > 1 && Components.Split(columns[outcomes[0]]).Component is not null;
        Components = new Components(
            target.Forecast with
            {
                Kind = target.Forecast.Kind ?? (isVector ? ForecastKind.Vector : null),
            },
            written,
            limits
        );
        (experts, predictions) = Arrange(rest);
        (Outcome, outcome) = outcomes switch
        {
            [] => (null, []),
            _ when Components.Shape.Kind == ForecastKind.Vector => Arrange(outcomes) is ([var name], var parts)
                ? (name, parts)
                : throw columns.Ambiguous(outcomes, "outcome"),
            [var column] => (columns[column], outcomes),
            _ => throw columns.Ambiguous(outcomes, "outcome"),
        };

        // An outcome under another name would pass for an expert, and a perfect one.
        var isSure =
            namedOutcome is not null
            || query.Experts is not null
            || !experts.Except(target.Experts, Names.Comparer).Any();
        if (outcome.Length == 0 && (target.IsWholeHistory || !isSure))
        {
            throw columns.Refuse(
                $"no column is called outcome, y or actual. Name the outcome's column with outcome=NAME{(target.IsWholeHistory ? "" : ", or add outcome=none if there is none yet")}."
            );
        }
    }

    public override IReadOnlyList<string> Experts => experts;

    public override RoundCells Cells { get; }

    public override Components Components { get; }

    public override List<Step> Read(CsvRows rows)
    {
        var steps = new List<Step>();
        var (shape, idle) = (Components.Shape, 0);
        RefusalException Incomplete(int expert, int component) =>
            rows.Invalid(
                predictions[(expert * shape.Size) + component],
                $"this number is missing, but {Quote(experts[expert])} has others; a prediction needs all {shape.Size} or none."
            );
        while (rows.MoveNext())
        {
            Keep(predictions.Length + outcome.Length + Cells.Features.Length);
            var step = Cells.Read(rows) with
            {
                Predictions = Pack(experts, Numbers(rows, predictions, Advice), Incomplete),
                Outcome = ReadOutcome(rows),
            };
            if (step is { Opens: false, Reports: false })
            {
                idle++;
                continue;
            }

            Limits.CheckCount(steps.Count + 1, Limits.BatchSteps, "steps in this file");
            steps.Add(RoundCells.WithoutIdleCells(step with { Round = Key.Length == 0 ? null : Cells.Key(rows, Key) }));
        }

        if (idle > 0)
        {
            Notes.Add($"{idle} of the rows had neither a prediction nor an outcome, and made no round.");
        }

        return
            !Columns.IsExport
            && steps is [_, .., { Round: { } last, Place: var (_, row) }]
            && Totals.Contains(ColumnNames.Fold(last.TrimEnd(':')))
            ? throw Invalid(
                $"Row {row}, {Columns.Header.Describe(Key[0])}: {Quote(last)} looks like a row of totals and not like a round; remove it."
            )
            : steps;
    }

    /// <summary>Brackets hold components where every name has them and some expert has several. Otherwise they are part of the name, as in <c>gam [MW]</c>.</summary>
    private List<string> WrittenComponents(string[] names)
    {
        var parts = Array.ConvertAll(names, Components.Split);
        var areComponents =
            Array.TrueForAll(parts, part => part.Component is not null)
            && Target.Forecast.Kind switch
            {
                null => parts.DistinctBy(part => part.Name, Names.Comparer).Count() < parts.Length,
                var kind => kind is not (ForecastKind.Point or ForecastKind.Binary),
            };
        return areComponents ? [.. parts.Select(part => part.Component ?? "").Distinct()] : [];
    }

    private bool IsOutcome(string name) =>
        ColumnNames.Outcomes.Contains(ColumnNames.Fold(Components.Split(name).Name))
        || (
            Target.Forecast.Kind == ForecastKind.Vector
            && !Columns.IsExport
            && ColumnNames.Outcomes.Contains(ColumnNames.Fold(name.TrimEnd("0123456789".ToCharArray())))
        );

    private bool HoldsText(int column) =>
        SampleOf(column).Any()
        && SampleOf(column)
            .All(cell =>
                !CsvNumbers.IsAbsent(cell) && !CsvNumbers.LooksLikeNumber(cell) && !bool.TryParse(cell, out _)
            );

    private int[] ExpertColumns(TableOptions query)
    {
        var named = Columns.Take(query.Experts, "experts")?.Order().ToArray();
        Columns.Ignore(named is null ? [] : Columns.Rest());
        return named ?? Columns.Take(Columns.Rest());
    }

    private string ExpertName(int column) =>
        Columns[column][
            (Columns.HasPrefix(Columns[column], ColumnNames.ExpertPrefix) ? ColumnNames.ExpertPrefix.Length : 0)..
        ];

    /// <summary>The names in these columns, and the column of each name's each component.</summary>
    private (string[] Names, int[] Columns) Arrange(int[] given)
    {
        var (shape, places, slots) = (
            Components.Shape,
            new OrderedDictionary<string, int>(Names.Comparer),
            new Dictionary<long, int>()
        );
        foreach (var column in given)
        {
            var text = ExpertName(column);
            var (written, index) = (
                shape.IsScalar ? null
                : text.Length > 5 * Limits.NameLength ? (text, 0)
                : Components.Locate(text)
            )
                ?? (
                    shape.Size == 1
                        ? (text, 0)
                        : throw Columns.Header.Refuse(
                            column,
                            $"a column needs a name and one of the {Components.Expectation}, such as gam[{Components.NameOf(shape, 0)}].{Advice}"
                        )
                );
            var name = NameIn(column, written, "The name");
            places.TryAdd(name, places.Count);
            Limits.CheckCount(places.Count, Limits.Experts, "experts in this file");
            Limits.CheckCount(
                (long)places.Count * shape.Size,
                Limits.NumbersPerRound,
                "numbers in one round of this file"
            );
            var slot = ((long)places[name] * shape.Size) + index;
            if (!slots.TryAdd(slot, column))
            {
                throw Columns.Header.Refuse(
                    column,
                    $"it is given twice, first in {Columns.Header.Describe(slots[slot])}. Letter case and surrounding spaces do not tell names apart."
                );
            }
        }

        return (
            [.. places.Keys],
            [
                .. Enumerable
                    .Range(0, places.Count * shape.Size)
                    .Select(slot =>
                        slots.TryGetValue(slot, out var column)
                            ? column
                            : throw Columns.Refuse(
                                $"{Quote(places.GetAt(slot / shape.Size).Key)} has no column for {Components.NameOf(shape, slot % shape.Size)}; it needs the {Components.Expectation}."
                            )
                    ),
            ]
        );
    }

    private double[] Numbers(CsvRows rows, int[] columns, string advice)
    {
        var (values, shape) = (new double[columns.Length], Components.Shape);
        for (var k = 0; (k += rows.ReadPlain(columns.AsSpan(k), values.AsSpan(k))) < values.Length; k++)
        {
            values[k] = RoundCells.Number(rows, columns[k], shape, advice);
        }

        return values;
    }

    private Observation? ReadOutcome(CsvRows rows)
    {
        if (Components.Shape.Kind != ForecastKind.Vector)
        {
            return outcome is [var column] ? RoundCells.Outcome(rows, column, Components) : null;
        }

        var values = Numbers(rows, outcome, "");
        return Array.TrueForAll(values, double.IsNaN) ? null
            : Array.FindIndex(values, double.IsNaN) is >= 0 and var missing
                ? throw rows.Invalid(
                    outcome[missing],
                    "this number is missing; an outcome needs all of its numbers or none."
                )
            : Observation.Of(values);
    }
}
