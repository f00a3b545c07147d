using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>The errors of a point forecast, or of a forecast's median, in the data's own units.</summary>
public sealed record ErrorScores
{
    [JsonConstructor]
    internal ErrorScores() { }

    /// <summary>The mean absolute error.</summary>
    public double Mae { get; init; }

    /// <summary>The root of the mean squared error.</summary>
    public double Rmse { get; init; }

    /// <summary>The mean of forecast − outcome: above 0, the forecasts are too high.</summary>
    public double Bias { get; init; }

    /// <summary>The absolute errors' sum over the absolute outcomes': 0.05 is 5%. Null if every outcome is 0.</summary>
    public double? Wape { get; init; }
}
