using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>How one forecasting stream is set up. Every member is optional.</summary>
public sealed record AggregatorOptions
{
    /// <summary>The only experts allowed. Left out, newcomers join.</summary>
    public IReadOnlyList<string>? Experts { get; init; }

    /// <summary>Relative starting weights by expert; 1 for those not named.</summary>
    public IReadOnlyDictionary<string, double>? Prior { get; init; }

    /// <summary>What is forecast. The default is one number.</summary>
    public ForecastOptions? Forecast { get; init; }

    /// <summary>How forecasts are scored. The default depends on the kind of forecast.</summary>
    public LossOptions? Loss { get; init; }

    /// <summary>How the experts are combined. The default is <c>auto</c>.</summary>
    public AlgorithmOptions? Algorithm { get; init; }

    /// <summary>The share of the past that is kept before each round, in (0, 1]. The default is 1.</summary>
    public double? Discount { get; init; }

    /// <summary>What is learned from an outcome that changes.</summary>
    public RevisionOptions? Revisions { get; init; }

    /// <summary>What happens to a malformed prediction. By default its round is refused.</summary>
    public InvalidPredictions? InvalidPredictions { get; init; }

    /// <summary>The coverage levels of prediction intervals around a point forecast, such as 0.8 and 0.95.</summary>
    public IReadOnlyList<double>? Intervals { get; init; }

    /// <summary>What the intervals' width follows. The default is the experts' spread.</summary>
    public IntervalMethod? IntervalMethod { get; init; }
}

/// <summary>What the width of prediction intervals follows.</summary>
[JsonConverter(typeof(KebabCaseConverter<IntervalMethod>))]
public enum IntervalMethod
{
    /// <summary>The recent errors, and the experts' spread as far as it has foretold them.</summary>
    Spread,

    /// <summary>The recent errors alone.</summary>
    RecentError,
}

/// <summary>What happens to a prediction of the wrong length, with crossing quantiles or with a wrong sum.</summary>
[JsonConverter(typeof(KebabCaseConverter<InvalidPredictions>))]
public enum InvalidPredictions
{
    /// <summary>The round is refused.</summary>
    Refuse,

    /// <summary>The expert is absent from the round, and the reason is kept.</summary>
    Skip,
}
