using AggregationService.Core.Sessions;

namespace AggregationService.Tables;

/// <summary>What a table is read for.</summary>
/// <param name="Forecast">What is forecast. A kind, levels, labels, edges or size left out come from the table.</param>
/// <param name="Experts">The names that are known to be experts.</param>
/// <param name="Features">The names that are known to be features.</param>
/// <param name="InvalidPredictions">What happens to a prediction that is incomplete or not finite.</param>
internal sealed record TableTarget(
    ForecastOptions Forecast,
    IReadOnlyList<string> Experts,
    IReadOnlyList<string> Features,
    InvalidPredictions? InvalidPredictions
)
{
    /// <summary>Whether the table must stand alone, with outcomes and every round that they name.</summary>
    public bool IsWholeHistory { get; init; }

    /// <summary>Whether the outcomes come in another table, so that this one needs none.</summary>
    public bool HasOutcomesApart { get; init; }

    /// <summary>The delay that a backtest was given, which overrides what a horizon hints at.</summary>
    public int? Delay { get; init; }

    public bool SkipsInvalid => InvalidPredictions == Core.InvalidPredictions.Skip;

    public static TableTarget Of(Session session) =>
        new(
            session.Plan.Game.Shape.Options,
            session.Experts.Names,
            session.Features.Names,
            session.Plan.Options.InvalidPredictions
        );
}
