using System.Runtime.InteropServices;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>A row for each number, with its model, round and level, as forecast hubs write them.</summary>
internal sealed class LongLayout : Layout
{
    // Among the models, these are the outcome, and those that experts= leaves out.
    private const int Truth = -1,
        Unwanted = -2;

    // About what it takes to keep an expert's place in a round, or a short text, counted in numbers.
    private const int Bookkeeping = 4;

    private readonly int model,
        value;
    private readonly int? component,
        outcome;
    private readonly int[] series;
    private readonly HashSet<string>? wanted;
    private readonly Dictionary<string, int> componentByCell = [],
        modelByCell = [];
    private readonly OrderedDictionary<string, int> lastRoundByExpert = new(Names.Comparer);

    /// <param name="open">Starts a pass over the rows. One is needed here, to find the levels.</param>
    public LongLayout(Columns columns, TableOptions query, StepTarget target, Limits limits, Func<CsvRows> open)
        : base(columns, target, limits)
    {
        var isVector = target.Forecast.Kind == ForecastKind.Vector;
        model = columns.TakeOne(query.Model, "model", ColumnNames.Models)
            ?? throw columns.Refuse("a long file needs the column that names the expert; give it with model=NAME.");
        value = columns.TakeOne(query.Value, "value", ColumnNames.Values)
            ?? throw columns.Refuse("a long file needs the column of the numbers predicted; give it with value=NAME.");
        component = columns.TakeOne(
            query.Component,
            "component",
            isVector && columns.Free(["horizon"]) is [_] ? ["horizon"] : ColumnNames.Components
        );
        outcome = columns.TakeOne(query.Outcome, "outcome", ColumnNames.Outcomes);
        Outcome = outcome is { } column ? columns[column] : null;

        // The numbers of a vector are for several dates, and share only the one on which they were forecast.
        string[] keys =
        [
            .. isVector ? ["round", .. ColumnNames.Origins] : ColumnNames.Targets,
            .. ColumnNames.Keys,
            "target",
        ];
        Key = columns.Take(query.Key, "key")
            ?? columns.Take(keys.Select(name => columns.Free([name])).FirstOrDefault(found => found.Length > 0) ?? []);
        if (Key.Length == 0)
        {
            throw columns.Refuse(
                "a long file needs a column that tells the rounds apart, such as round, date or target; give it with key=NAME."
            );
        }

        Cells = new RoundCells(columns, query, target, limits, Notes);
        TakeIndex(mayBeKey: false);
        columns.Ignore(columns.Free([.. ColumnNames.Origins, .. isVector ? ColumnNames.Targets : [], "id"]));
        series = columns.Rest();
        columns.Ignore(series);
        wanted = query.Experts is null ? null : Columns.List(query.Experts).ToHashSet(Names.Comparer);
        Components = FindComponents(open);
    }

    public override IReadOnlyList<string> Experts => [.. lastRoundByExpert.Keys];

    public override RoundCells Cells { get; }

    public override Components Components { get; }

    /// <summary>Whether the models list the rounds in different orders, so that the file itself gives none.</summary>
    public bool IsOrderUnclear { get; private set; }

    /// <summary>A wide file may have experts called model and value, but its cells under them are numbers.</summary>
    public static bool Fits(Columns columns, TableOptions query) =>
        query.Model is not null
        || query.Value is not null
        || query.Component is not null
        || (
            columns.Free(ColumnNames.Values).Length > 0
            && (
                columns.Free(ColumnNames.Components).Length > 0
                || columns
                    .Free(ColumnNames.Models)
                    .Any(model =>
                        columns.Header.Sample.Any(row =>
                            row.Length > model
                            && !CsvNumbers.IsAbsent(row[model])
                            && !CsvNumbers.LooksLikeNumber(row[model])
                        )
                    )
            )
        );

    public override List<Step> Read(CsvRows rows)
    {
        var rounds = new OrderedDictionary<string, LongRound>(StringComparer.Ordinal);
        while (rows.MoveNext())
        {
            var expert = ModelOf(rows);
            if (expert == Unwanted)
            {
                continue;
            }

            var told = expert == Truth ? value : outcome;
            var isVector = Components.Shape.Kind == ForecastKind.Vector;
            var step = Cells.Read(rows) with
            {
                Round = Cells.Key(rows, Key),
                Outcome = told is { } at && !isVector ? RoundCells.Outcome(rows, at, Components) : null,
            };
            if (!rounds.TryGetValue(step.Round, out var round))
            {
                Limits.CheckCount(rounds.Count + 1, Limits.BatchSteps, "steps in this file");
                rounds.Add(step.Round, round = new LongRound(step, rounds.Count));
            }

            round.Merge(step, rows, told);
            CheckSeries(rows, round, isLenient: expert == Truth);
            if (isVector && told is { } column)
            {
                Keep(round.Outcome is null ? Components.Shape.Size : 0);
                Fill(rows, round.Outcome ??= [.. Enumerable.Repeat(double.NaN, Components.Shape.Size)], column);
            }

            if (expert != Truth)
            {
                Fill(rows, PredictionOf(round, expert), value);
            }
        }

        var missing = wanted?.FirstOrDefault(name => !lastRoundByExpert.ContainsKey(name) && !name.Contains(','));
        return missing is null
            ? Assemble(rounds.Values)
            : throw Invalid($"experts names {Quote(missing)}, but no row has that model.");
    }

    private Components FindComponents(Func<CsvRows> open)
    {
        var firstRows = new Dictionary<string, string>();
        using var rows = open();
        while (component is { } column && rows.MoveNext())
        {
            var hasComponent =
                ModelOf(rows) is var expert
                && (expert >= 0 || (expert == Truth && Target.Forecast.Kind == ForecastKind.Vector));
            if (hasComponent && !firstRows.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(rows.Text(column)))
            {
                Keep(10 * Bookkeeping);
                Limits.CheckCount(
                    firstRows.Count + 1,
                    Limits.NumbersPerRound,
                    "levels, labels or positions in this file"
                );
                firstRows[rows.Text(column).ToString()] = $"{rows.Place(column)}: {rows.Shown(column)}";
            }
        }

        var isScalar =
            Target.Forecast.Kind is ForecastKind.Point or ForecastKind.Binary
            || (Target.Forecast.Kind is null && firstRows.Count < 2);
        var components = new Components(
            Target.Forecast,
            isScalar ? [] : [.. firstRows.Keys.Where(cell => !CsvNumbers.IsAbsent(cell))],
            Limits
        );
        foreach (var (cell, place) in firstRows)
        {
            componentByCell[cell] = isScalar
                ? componentByCell.Count == 0
                    ? 0
                    : throw Invalid(
                        $"{place} is a second level, but the forecast is one number. Use a session of quantiles, or choose a level with where=NAME=VALUE."
                    )
                : components.IndexOf(cell)
                    ?? throw Invalid(
                        $"{place} is not one of the {components.Expectation}. Leave other rows out with a filter such as where=output_type=quantile."
                    );
        }

        return component is not null || components.Shape.Size == 1
            ? components
            : throw Columns.Refuse($"no column has the {components.Expectation}; give it with component=NAME.");
    }

    private int ModelOf(CsvRows rows)
    {
        if (modelByCell.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(rows.Text(model), out var known))
        {
            return known;
        }

        var cell = rows.Text(model).ToString();
        Keep(Bookkeeping + cell.Length);
        try
        {
            var name = Names.Clean(cell, "The model's name", Limits);
            var isTruth =
                outcome is null
                && ColumnNames.Outcomes.Contains(ColumnNames.Fold(name))
                && name.Length > 1
                && wanted?.Contains(name) != true
                && !Target.Experts.Contains(name, Names.Comparer);
            if (isTruth || wanted?.Contains(name) == false)
            {
                Notes.AddRange(isTruth ? [$"The rows of the model {Quote(name)} are the outcomes."] : []);
                return modelByCell[cell] = isTruth ? Truth : Unwanted;
            }

            lastRoundByExpert.TryAdd(name, -1, out var expert);
            Limits.CheckCount(lastRoundByExpert.Count, Limits.Experts, "experts in this file");
            return modelByCell[cell] = expert;
        }
        catch (RefusalException refusal)
        {
            throw refusal.At(rows.Place(model));
        }
    }

    /// <summary>A file with several locations or horizons would otherwise be mixed into one series.</summary>
    private void CheckSeries(CsvRows rows, LongRound round, bool isLenient)
    {
        if (isLenient || series.Length == 0)
        {
            return;
        }

        if (round.Series is null)
        {
            Keep(Bookkeeping * series.Length);
            round.Series = Array.ConvertAll(series, column => rows[column].ToString());
        }

        for (var k = 0; k < series.Length; k++)
        {
            if (!LooseText.Matches(rows[series[k]], round.Series[k]))
            {
                throw rows.Invalid(
                    series[k],
                    $"{rows.Shown(series[k])} differs from {Quote(round.Series[k])} earlier in round {Quote(round.Step.Round ?? "")}, so the file seems to hold several series. "
                        + "Choose one with where=NAME=VALUE, add the column to key=, or leave it out with ignore=."
                );
            }
        }
    }

    private Span<double> PredictionOf(LongRound round, int expert)
    {
        var size = Components.Shape.Size;
        if (round.Starts.TryAdd(expert, round.Values.Count))
        {
            Keep(size + Bookkeeping);
            Limits.CheckCount(
                (long)round.Values.Count + size,
                Limits.NumbersPerRound,
                "numbers in one round of this file"
            );
            round.Values.AddRange(Enumerable.Repeat(double.NaN, size));
            IsOrderUnclear |= round.Place < lastRoundByExpert.GetAt(expert).Value;
            lastRoundByExpert.SetAt(expert, round.Place);
        }

        return CollectionsMarshal.AsSpan(round.Values).Slice(round.Starts[expert], size);
    }

    private void Fill(CsvRows rows, Span<double> numbers, int column)
    {
        ref var slot = ref numbers[
            component is { } at ? componentByCell.GetAlternateLookup<ReadOnlySpan<char>>()[rows.Text(at)] : 0
        ];
        var number = RoundCells.Number(rows, column, Components.Shape);
        slot =
            double.IsNaN(number) ? slot
            : double.IsNaN(slot) || slot == number ? number
            : throw rows.Invalid(
                column,
                $"an earlier row gives {Show(slot)} for the same model, round and level. Keep one of them, or add what tells them apart to key= or where=."
            );
    }

    private List<Step> Assemble(IEnumerable<LongRound> rounds)
    {
        var steps = new List<Step>();
        var (names, idle) = (Array.Empty<string>(), 0);
        foreach (var round in rounds)
        {
            var own = round.Starts.Keys.Select(expert => lastRoundByExpert.GetAt(expert).Key).ToArray();
            names = own.AsSpan().SequenceEqual(names) ? names : own;
            RefusalException Incomplete(string who, int missing) =>
                Invalid(
                    $"Row {round.FirstRow}, {Columns.Header.Describe(component ?? value)}: in round {Quote(round.Step.Round ?? "")}, which starts here, {who} has no number for {Components.NameOf(Components.Shape, missing)}."
                );
            var step = round.Step with
            {
                Predictions = Pack(names, [.. round.Values], (expert, missing) =>
                    Incomplete(Quote(own[expert]), missing)
                ),
            };
            if (round.Outcome is { } vector && !Array.TrueForAll(vector, double.IsNaN))
            {
                step = step with
                {
                    Outcome = Array.FindIndex(vector, double.IsNaN) is >= 0 and var missing
                        ? throw Incomplete("the outcome", missing)
                        : Observation.Of(vector),
                };
            }

            var isIdle = !step.Opens && (!step.Reports || Target.IsWholeHistory);
            idle += isIdle ? 1 : 0;
            steps.AddRange(isIdle ? [] : [RoundCells.WithoutIdleCells(step)]);
        }

        Notes.AddRange(idle > 0 ? [$"{idle} of the keys had no prediction, and made no round."] : []);
        return steps;
    }
}
