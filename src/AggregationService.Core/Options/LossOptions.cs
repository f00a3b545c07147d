using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>How forecasts are scored.</summary>
public sealed record LossOptions
{
    /// <summary>The loss. The default is the first that suits the kind of forecast.</summary>
    public LossName? Name { get; init; }

    /// <summary>For the pinball loss of a point: the quantile aimed at, between 0 and 1. The default is 0.5.</summary>
    public double? Level { get; init; }

    /// <summary>
    /// For the log loss: the least probability counted, which keeps the loss finite. The default is 1e-15.
    /// </summary>
    public double? Floor { get; init; }
}

/// <summary>The losses.</summary>
[JsonConverter(typeof(KebabCaseConverter<LossName>))]
public enum LossName
{
    /// <summary>The squared error.</summary>
    Square,

    /// <summary>The absolute error.</summary>
    Absolute,

    /// <summary>The absolute error over the absolute outcome.</summary>
    Percentage,

    /// <summary>The quantile loss; over several levels, their mean.</summary>
    Pinball,

    /// <summary>Minus the logarithm of the outcome's probability.</summary>
    Log,

    /// <summary>1 for a wrong vote. A probability of a half or more is a vote for 1.</summary>
    ZeroOne,

    /// <summary>The squared error of the probabilities, summed over classes.</summary>
    Brier,

    /// <summary>One minus the outcome's probability.</summary>
    Miss,

    /// <summary>The ranked probability score: the squared error of the cumulative probabilities, summed.</summary>
    Rps,
}
