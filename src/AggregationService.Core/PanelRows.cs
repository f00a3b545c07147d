using AggregationService.Core.Games;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;

namespace AggregationService.Core;

/// <summary>A time in a <see cref="Panel"/>. Whole numbers, dates and times convert to it.</summary>
public readonly struct PanelTime
{
    private PanelTime(Moment moment) => Moment = moment;

    internal Moment Moment { get; }

    /// <summary>A number that counts steps.</summary>
    public static implicit operator PanelTime(long step) => new(Moment.Of(step));

    /// <summary>A day, or the first day of a period.</summary>
    public static implicit operator PanelTime(DateOnly date) => new(Moment.Of(date));

    /// <summary>A time on a clock with no zone.</summary>
    public static implicit operator PanelTime(DateTime time) => new(Moment.Of(time));

    /// <summary>An instant.</summary>
    public static implicit operator PanelTime(DateTimeOffset time) => new(Moment.Of(time));

    /// <summary>The number, or the time in ISO 8601.</summary>
    public override string ToString() => Moment.ToString();
}

/// <summary>The experts' predictions for one series and target, as made at one origin.</summary>
public sealed class ForecastRow
{
    /// <summary>Point or binary predictions. An expert who is left out, or NaN, is absent.</summary>
    public ForecastRow(
        string series,
        PanelTime origin,
        PanelTime target,
        IReadOnlyDictionary<string, double> predictions
    )
        : this(series, origin, target, NamedValues.Of(predictions)) { }

    /// <summary>Vectors, quantiles or distributions. An expert who is left out, or null, is absent.</summary>
    public ForecastRow(
        string series,
        PanelTime origin,
        PanelTime target,
        IReadOnlyDictionary<string, double[]?> predictions
    )
        : this(series, origin, target, NamedValues.Of(predictions)) { }

    private ForecastRow(string series, PanelTime origin, PanelTime target, NamedValues predictions) =>
        Row = new PanelRow
        {
            Number = 0,
            Series = series,
            Origin = origin.Moment,
            Target = target.Moment,
            Predictions = predictions,
        };

    internal PanelRow Row { get; }
}

/// <summary>What happened in one series at one target.</summary>
public sealed class OutcomeRow
{
    private readonly PanelRow undated;

    /// <summary>An outcome that is a number.</summary>
    public OutcomeRow(string series, PanelTime target, double outcome)
        : this(series, target, Observation.Of(outcome)) { }

    /// <summary>An outcome that is a vector.</summary>
    public OutcomeRow(string series, PanelTime target, ReadOnlySpan<double> outcome)
        : this(series, target, Observation.Of(outcome.ToArray())) { }

    /// <summary>An outcome that is a class's label.</summary>
    public OutcomeRow(string series, PanelTime target, string label)
        : this(series, target, Observation.Of(label)) { }

    private OutcomeRow(string series, PanelTime target, Observation? outcome) =>
        undated = new PanelRow
        {
            Number = 0,
            Series = series,
            Target = target.Moment,
            Outcome = outcome,
            Void = outcome is null,
        };

    /// <summary>When it became known. Left out, that is its target plus the panel's lag.</summary>
    public PanelTime? AsOf { get; init; }

    internal PanelRow Row => undated with { AsOf = AsOf?.Moment };

    /// <summary>Withdraws an outcome.</summary>
    public static OutcomeRow Void(string series, PanelTime target) => new(series, target, (Observation?)null);
}

/// <summary>What a <see cref="Panel"/> made of a table.</summary>
public sealed class PanelResult
{
    internal PanelResult(PlayResult result, double[] levels)
    {
        Forecasts = [.. Enumerable.Range(0, result.Answers.Rows).Select(row => ForecastOf(result, row, levels))];
        Problems = [.. result.Problems.Select(problem => $"Row {problem.Row}: {problem.Detail}")];
        Notes = result.Notes;
    }

    /// <summary>The forecast for each row in turn; null for a bad row. Empty for a table of outcomes.</summary>
    public IReadOnlyList<CombinedForecast?> Forecasts { get; }

    /// <summary>Why each bad row was left out. Rows are counted from 1.</summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>What else is worth knowing about the table.</summary>
    public IReadOnlyList<string> Notes { get; }

    private static CombinedForecast? ForecastOf(PlayResult result, int row, double[] levels)
    {
        if (result.Answers.DetailsOf(row) is not { } logged)
        {
            return null;
        }

        var round = new Round(logged.Index, result.TargetOf(row).ToString(), default, logged.Inputs, logged.Issued, []);
        return new CombinedForecast(round, result.Experts, result.Features, levels);
    }
}
