using AggregationService.Core.Sessions;

namespace AggregationService.Tables.Steps;

/// <summary>A table that has been read for a session, or for a backtest of one series.</summary>
/// <param name="Steps">The steps, in the order in which to play them.</param>
/// <param name="Forecast">What is forecast, with what the table adds to what was known.</param>
/// <param name="Reading">How it was read.</param>
/// <param name="Delay">The delay that its horizon hints at, for a backtest that was given none.</param>
internal sealed record StepTable(List<Step> Steps, ForecastOptions Forecast, TableReading Reading, int? Delay);
