using AggregationService.Core.Sessions;

namespace AggregationService.Core;

/// <summary>The answer to a round.</summary>
public sealed class CombinedForecast
{
    private readonly Round round;
    private readonly string[] experts;
    private readonly string[] features;
    private readonly double[] levels;

    internal CombinedForecast(Round round, string[] experts, string[] features, double[] levels)
    {
        this.round = round;
        this.experts = experts;
        this.features = features;
        this.levels = levels;
    }

    /// <summary>The round's key, with which its outcome is reported.</summary>
    public string Round => round.Key;

    /// <summary>The round's place among all rounds, from 1.</summary>
    public long Index => round.Index;

    /// <summary>The forecast, where it is one number.</summary>
    public double Value =>
        round.Issued.Forecast is [var value]
            ? value
            : throw new InvalidOperationException("This forecast has several numbers; read Values.");

    /// <summary>The forecast's numbers.</summary>
    public IReadOnlyList<double> Values => round.Issued.Forecast.AsReadOnly();

    /// <summary>The effective weight of each expert present and of each feature.</summary>
    public IReadOnlyDictionary<string, double> Weights =>
        round
            .Inputs.Present.Select(expert => experts[expert])
            .Zip(round.Issued.Weights)
            .Concat(features.Zip(round.Issued.Coefficients))
            .ToDictionary(Names.Comparer);

    /// <summary>
    /// What the algorithm added to the weighted predictions, for each number of the forecast; empty if nothing.
    /// </summary>
    public IReadOnlyList<double> Intercept => round.Issued.Intercept.AsReadOnly();

    /// <summary>The prediction intervals that the session asks for.</summary>
    public IReadOnlyList<PredictionInterval> Intervals => PredictionInterval.Of(levels, round.Issued.Intervals);

    /// <summary>Why each expert with a malformed prediction was left out.</summary>
    public IReadOnlyDictionary<string, string> Skipped =>
        round.Inputs.Skipped.ToDictionary(expert => expert.Name, expert => expert.Reason, Names.Comparer);

    /// <summary>The experts whose predictions looked broken, and were set aside.</summary>
    public IReadOnlyList<string> Screened => round.ScreenedNames(experts);
}

/// <summary>A range that is meant to hold the outcome in a given share of rounds.</summary>
public sealed record PredictionInterval
{
    internal PredictionInterval() { }

    /// <summary>That share.</summary>
    public double Level { get; init; }

    /// <summary>The lower end.</summary>
    public double Lower { get; init; }

    /// <summary>The upper end.</summary>
    public double Upper { get; init; }

    internal static PredictionInterval[] Of(double[] levels, double[] ends) =>
        [
            .. levels.Select(
                (level, i) =>
                    new PredictionInterval
                    {
                        Level = level,
                        Lower = ends[2 * i],
                        Upper = ends[(2 * i) + 1],
                    }
            ),
        ];
}
