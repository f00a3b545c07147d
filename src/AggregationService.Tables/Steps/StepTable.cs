using AggregationService.Core.Sessions;

namespace AggregationService.Tables.Steps;

/// <summary>What a file is read for.</summary>
/// <param name="Forecast">What is forecast. Levels, labels, edges or a size that it leaves out come from the file.</param>
/// <param name="Experts">The names that are known to be experts.</param>
/// <param name="Features">The names that are known to be features.</param>
/// <param name="InvalidPredictions">What happens to a prediction that lacks some of its numbers.</param>
/// <param name="IsWholeHistory">Whether it must stand alone, with outcomes and every round that they name.</param>
internal sealed record StepTarget(
    ForecastOptions Forecast,
    IReadOnlyList<string> Experts,
    IReadOnlyList<string> Features,
    InvalidPredictions? InvalidPredictions,
    bool IsWholeHistory
)
{
    public static StepTarget Of(Session session) =>
        new(
            session.Plan.Game.Shape.Options,
            session.Experts.Names,
            session.Features.Names,
            session.Plan.Options.InvalidPredictions,
            IsWholeHistory: false
        );
}

/// <summary>A file that has been read.</summary>
internal sealed record StepTable(List<Step> Steps, ForecastOptions Forecast, CsvReading Reading);

/// <summary>How a CSV file was read.</summary>
internal sealed record CsvReading
{
    /// <summary>wide, with a column for each expert, or long, with a row for each number.</summary>
    public required string Layout { get; init; }

    public required string Encoding { get; init; }

    /// <summary>comma, semicolon, tab or pipe.</summary>
    public required string Separator { get; init; }

    /// <summary>The decimal mark: point or comma.</summary>
    public required string Decimal { get; init; }

    /// <summary>The line of the header, from 1.</summary>
    public required int HeaderRow { get; init; }

    /// <summary>The columns of the round's key; none if the rounds were numbered.</summary>
    public required IReadOnlyList<string> Key { get; init; }

    /// <summary>The outcome's column.</summary>
    public string? Outcome { get; init; }

    public required IReadOnlyList<string> Experts { get; init; }

    public required IReadOnlyList<string> Features { get; init; }

    /// <summary>The columns that were left out.</summary>
    public required IReadOnlyList<string> Ignored { get; init; }

    /// <summary>Whatever else was decided.</summary>
    public required IReadOnlyList<string> Notes { get; init; }
}
