using System.Text.Json.Serialization;
using AggregationService.Api.Json;
using AggregationService.Api.Rounds;
using AggregationService.Core.Games;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;
using AggregationService.Tables;

namespace AggregationService.Api.Panels;

/// <summary>The combined forecasts of a table.</summary>
/// <param name="Rows">One for each series, origin and target, in order of first appearance.</param>
/// <param name="Problems">The rows that were left out, each with its cause.</param>
/// <param name="Table">How the table was read.</param>
/// <param name="Outcomes">What became of its outcomes, if it had any.</param>
internal sealed record ForecastsReply(
    IEnumerable<ForecastEntry> Rows,
    IReadOnlyList<RowProblem> Problems,
    TableReading Table,
    OutcomeCounts? Outcomes = null
)
{
    /// <summary>The rows are made as they are written, since there may be a million.</summary>
    public static ForecastsReply Of(PlayResult result, PanelPlan plan, ForecastsQuery query, TableReading reading)
    {
        var answers = result.Answers;
        var rows = Enumerable.Range(0, answers.Rows).Where(answers.IsFirst).Select(EntryOf);
        return new(rows, result.Problems, reading, result.Outcomes.Taken() > 0 ? result.Outcomes : null);

        ForecastEntry EntryOf(int row)
        {
            var sent = result.Table.Rows[row];
            var entry = new ForecastEntry
            {
                Row = query.SourceRows == true ? sent.Number : null,
                Series = sent.Series,
                Origin = result.OriginOf(row),
                Target = result.TargetOf(row),
                Horizon = answers.HorizonOf(row),
                Forecast = plan.Game.Shape.Present([.. answers.ForecastOf(row)]),
                Intervals = ForecastEntry.IntervalsOf(answers.IntervalsOf(row), plan),
            };
            return answers.DetailsOf(row) is { } details
                ? entry.With(details, plan, result.Experts, result.Features, query.Weights == true)
                : entry;
        }
    }
}

/// <summary>What a table of outcomes did.</summary>
/// <param name="Outcomes">What became of them.</param>
/// <param name="Problems">The rows that were left out, each with its cause.</param>
/// <param name="Table">How the table was read.</param>
internal sealed record OutcomesReply(OutcomeCounts Outcomes, IReadOnlyList<RowProblem> Problems, TableReading Table);

/// <summary>The combined forecast of one series and target, from one origin.</summary>
internal record ForecastEntry
{
    /// <summary>With sourceRows: the row of the table on which it first stands.</summary>
    public int? Row { get; init; }

    public required string Series { get; init; }

    public required Moment Origin { get; init; }

    public required Moment Target { get; init; }

    /// <summary>The target less the origin, in the panel's unit.</summary>
    public required long Horizon { get; init; }

    public required Observation Forecast { get; init; }

    /// <summary>The prediction intervals that the panel asks for.</summary>
    public IReadOnlyList<PredictionInterval>? Intervals { get; init; }

    public NamedNumbers? Weights { get; init; }

    /// <summary>Each expert's weight for each component, where they differ.</summary>
    public IReadOnlyDictionary<string, double[]>? ComponentWeights { get; init; }

    /// <summary>What was added to the weighted predictions.</summary>
    public Observation? Intercept { get; init; }

    /// <summary>The experts whose predictions were set aside as wild.</summary>
    public IReadOnlyList<string>? Screened { get; init; }

    /// <summary>Why each expert with a malformed prediction was left out.</summary>
    public IReadOnlyDictionary<string, string>? Skipped { get; init; }

    /// <summary>True if it came after a later origin, and so is the prior-weighted mean.</summary>
    public bool? Late { get; init; }

    public static PredictionInterval[]? IntervalsOf(ReadOnlySpan<double> ends, PanelPlan plan) =>
        ends.IsEmpty ? null : PredictionInterval.Of(plan.Session.Intervals, [.. ends]);

    public ForecastEntry With(
        LoggedForecast details,
        PanelPlan plan,
        string[] experts,
        string[] features,
        bool hasWeights
    )
    {
        var round = new Round(details.Index, Series, default, details.Inputs, details.Issued, []);
        var intercept = details.Issued.Intercept;
        return this with
        {
            Weights = hasWeights ? NamedNumbers.Weights(round, experts, features) : null,
            ComponentWeights = hasWeights ? ForecastReply.ComponentWeightsOf(round, experts) : null,
            Intercept = hasWeights && intercept.Length > 0 ? plan.Game.Shape.Present(intercept) : null,
            Screened = details.Issued.Screened.Length > 0 ? round.ScreenedNames(experts) : null,
            Skipped = ForecastReply.SkippedOf(round),
            Late = details.IsLate ? true : null,
        };
    }
}

/// <summary>A forecast as it is stored: its predictions, what was issued, and every outcome reported.</summary>
internal sealed record StoredForecastEntry : ForecastEntry
{
    [System.Diagnostics.CodeAnalysis.SetsRequiredMembers]
    internal StoredForecastEntry(ListedForecast listed, PanelState panel)
        : base(IssuedOf(listed, panel))
    {
        var game = panel.Plan.Game;
        var inputs = listed.Forecast.Inputs;
        Predictions = inputs
            .Present.Zip(inputs.Predictions.Chunk(game.Size))
            .ToDictionary(entry => panel.Head.Experts[entry.First], entry => game.Shape.Present(entry.Second));
        Features = inputs.Features is [] ? null : new NamedNumbers(panel.Head.Features.Names, null, inputs.Features);
        Outcomes = Array.ConvertAll(listed.Vintages, vintage => new VintageReply(
            vintage.IsVoid,
            vintage.IsFinal,
            vintage.IsVoid ? null : game.Shape.Decode(vintage.Value),
            vintage.AsOf
        ));
        if (listed.Outcome is { } outcome)
        {
            Outcome = game.Shape.Decode(outcome);
            Loss = inputs.Weight * game.Loss.Value(listed.Forecast.Issued.Forecast, game.Shape.Locate(outcome));
        }
    }

    /// <summary>The prediction of each expert present.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyDictionary<string, Observation> Predictions { get; }

    [JsonPropertyOrder(1)]
    public NamedNumbers? Features { get; }

    /// <summary>The latest outcome; null while there is none.</summary>
    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public Observation? Outcome { get; }

    /// <summary>The forecast's loss against it.</summary>
    [JsonPropertyOrder(1)]
    public double? Loss { get; }

    /// <summary>Every vintage of the outcome, oldest first.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<VintageReply> Outcomes { get; }

    private static ForecastEntry IssuedOf(ListedForecast listed, PanelState panel)
    {
        var entry = new ForecastEntry
        {
            Series = listed.Series,
            Origin = listed.Times.Origin,
            Target = listed.Times.Target,
            Horizon = listed.Times.Horizon,
            Forecast = panel.Plan.Game.Shape.Present(listed.Forecast.Issued.Forecast),
            Intervals = IntervalsOf(listed.Forecast.Issued.Intervals, panel.Plan),
        };
        return entry.With(
            listed.Forecast,
            panel.Plan,
            panel.Head.Experts.Names,
            panel.Head.Features.Names,
            hasWeights: true
        );
    }
}

/// <summary>One report of an outcome, or its withdrawal.</summary>
/// <param name="AsOf">When it became known; left out, its target plus the panel's lag.</param>
internal sealed record VintageReply(bool Void, bool Final, Observation? Outcome = null, Moment? AsOf = null);

/// <summary>A page of forecasts, by origin, series and target.</summary>
/// <param name="Next">The cursor of the next page; null on the last.</param>
internal sealed record ForecastPage(IReadOnlyList<StoredForecastEntry> Rows, string? Next);
