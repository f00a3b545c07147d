using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Steps;

/// <summary>The cells that speak of a round and not of an expert, which both layouts have alike.</summary>
internal sealed class RoundCells
{
    private static readonly string[] Yes = ["true", "yes"],
        No = ["false", "no"];

    private readonly Columns columns;
    private readonly Limits limits;
    private readonly int[] features;
    private readonly int? discount,
        weight,
        asOf,
        final,
        isVoid;

    public RoundCells(Columns columns, TableOptions query, StepTarget target, Limits limits, List<string> notes)
    {
        (this.columns, this.limits) = (columns, limits);
        var known = (columns.IsExport ? [] : target.Features).ToHashSet(Names.Comparer);
        var named = columns.Take(query.Features, "features") ?? [];
        features =
        [
            .. named
                .Concat(
                    columns.Take([
                        .. columns
                            .Rest()
                            .Where(column =>
                                known.Contains(columns[column])
                                || Columns.HasPrefix(columns[column], ColumnNames.FeaturePrefix)
                            ),
                    ])
                )
                .Order(),
        ];
        Limits.CheckCount(features.Length, limits.RegressionInputs, "regression inputs");
        Features = Array.ConvertAll(features, column =>
            columns[column]
                [
                    (
                        Columns.HasPrefix(columns[column], ColumnNames.FeaturePrefix)
                            ? ColumnNames.FeaturePrefix.Length
                            : 0
                    )..
                ]
                .Trim()
        );
        (discount, weight) = (Role("discount", ColumnNames.Discount), Role("weight", ColumnNames.Weight));
        (asOf, final, isVoid) = (
            Role("asOf", ColumnNames.AsOf),
            Role("final", ColumnNames.Final),
            Role("void", ColumnNames.Void)
        );

        int? Role(string member, string[] names)
        {
            var found = columns.TakeOne(null, member, names);
            if (found is { } column && !columns.IsExport)
            {
                notes.Add($"The {columns.Header.Describe(column)} is each step's {member}, not an expert.");
            }

            return found;
        }
    }

    public string[] Features { get; }

    /// <summary>A prediction's or an outcome's number; NaN for none. A binary one may be a word.</summary>
    public static double Number(CsvRows rows, int column, Shape shape, string advice = "") =>
        rows.TryNumber(column)
        ?? (
            shape.Kind == ForecastKind.Binary && Truth(rows[column]) is { } truth
                ? (truth ? 1 : 0)
                : rows.Number(column, advice)
        );

    /// <summary>An outcome of one cell.</summary>
    public static Observation? Outcome(CsvRows rows, int column, Components components)
    {
        if (components.Shape.Labels is null)
        {
            return Number(rows, column, components.Shape) is var number && double.IsNaN(number)
                ? null
                : Observation.Of(number);
        }

        // A label may be spelt like a missing value.
        return components.IndexOf(rows.Text(column).ToString()) is { } label
                ? Observation.Of(components.Shape.Labels[label])
            : CsvNumbers.IsAbsent(rows[column]) ? null
            : throw rows.Invalid(column, $"{rows.Shown(column)} is not one of the {components.Expectation}.");
    }

    public string Key(CsvRows rows, int[] key)
    {
        if (key is not [var column])
        {
            return string.Join(' ', key.Select(part => Key(rows, [part])));
        }

        var cell = SpreadsheetText.Restore(columns.IsExport ? rows.Untrimmed(column) : rows[column]);
        return cell.IsWhiteSpace()
                ? throw rows.Invalid(
                    column,
                    "the round's key is empty. Fill it in, or remove the row if it is a total or a note."
                )
            : cell.Length > 2 * limits.NameLength
                ? throw rows.Invalid(
                    column,
                    $"the round's key is longer than {limits.NameLength} characters, which is the limit."
                )
            : cell.ToString();
    }

    /// <summary>The current row's step, still without its key, predictions and outcome.</summary>
    public Step Read(CsvRows rows) =>
        new()
        {
            Features = ReadFeatures(rows),
            Discount = Optional(rows, discount),
            Weight = Optional(rows, weight),
            AsOf =
                asOf is not { } column || CsvNumbers.IsAbsent(rows[column])
                    ? null
                    : IsoInstant.Parse(rows[column].ToString())
                        ?? throw rows.Unreadable(column, $"{rows.Shown(column)} is not {IsoInstant.Expectation}."),
            Final = Flag(rows, final),
            Void = Flag(rows, isVoid),
            Place = ("Row", rows.Row),
        };

    /// <summary>A table fills its columns in every row, also where a step has no use for them.</summary>
    public static Step WithoutIdleCells(Step step) =>
        step switch
        {
            { Opens: false } and ({ Discount: not null } or { Weight: not null }) => WithoutIdleCells(
                step with
                {
                    Discount = null,
                    Weight = null,
                }
            ),
            { Reports: false } and ({ AsOf: not null } or { Final: true }) => step with { AsOf = null, Final = false },
            _ => step,
        };

    private static double? Optional(CsvRows rows, int? column) =>
        column is { } at && rows.Number(at) is var number && !double.IsNaN(number) ? number : null;

    private static bool Flag(CsvRows rows, int? column) =>
        column is { } at
        && !CsvNumbers.IsAbsent(rows[at])
        && (
            Truth(rows[at])
            ?? throw rows.Unreadable(
                at,
                $"{rows.Shown(at)} is not true or false. If this is an expert, name it in experts= or call it expert:NAME."
            )
        );

    private static bool? Truth(ReadOnlySpan<char> cell) =>
        cell is "1" || IsAmong(cell, Yes) ? true
        : cell is "0" || IsAmong(cell, No) ? false
        : null;

    private static bool IsAmong(ReadOnlySpan<char> cell, string[] words) =>
        cell.Equals(words[0], StringComparison.OrdinalIgnoreCase)
        || cell.Equals(words[1], StringComparison.OrdinalIgnoreCase);

    private NamedValues? ReadFeatures(CsvRows rows)
    {
        var values = features.Length == 0 ? [] : new double[features.Length];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = rows.Number(features[k]);
        }

        var missing = Array.FindIndex(values, double.IsNaN);
        return Array.TrueForAll(values, double.IsNaN) ? null
            : missing < 0 ? new NamedValues(Features, values)
            : throw rows.Invalid(features[missing], "this feature is missing; every round needs every feature.");
    }
}
