using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>How a panel counts time. Every member is optional.</summary>
public sealed record PanelOptions
{
    /// <summary>What horizons are counted in. Left out, the coarsest unit that fits the first forecasts.</summary>
    public TimeUnit? Unit { get; init; }

    /// <summary>
    /// How many units after its target an outcome becomes known, unless it has a date. The default is 0.
    /// </summary>
    public int? Lag { get; init; }
}

/// <summary>The units of a panel's horizons.</summary>
[JsonConverter(typeof(KebabCaseConverter<TimeUnit>))]
public enum TimeUnit
{
    /// <summary>Times are whole numbers.</summary>
    Step,

    /// <summary>Times are whole seconds.</summary>
    Second,

    /// <summary>Times are whole minutes.</summary>
    Minute,

    /// <summary>Times are whole hours.</summary>
    Hour,

    /// <summary>Times are days. Weekly data has the horizons 7, 14 and so on.</summary>
    Day,

    /// <summary>
    /// Times are the first or the last days of months. Quarterly data has the horizons 3, 6 and so on.
    /// </summary>
    Month,
}
