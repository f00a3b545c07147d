using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Writing;

namespace AggregationService.Core;

/// <summary>
/// Many series that the same experts forecast, one or more steps ahead, kept in memory. No forecast learns an outcome
/// that was not known at its origin, whatever the order of the calls. A bad row costs that row; a call with no good row
/// throws a <see cref="RefusalException"/> and changes nothing. Not thread-safe.
/// </summary>
public sealed class Panel
{
    private readonly MemoryPanel panel;

    /// <summary>Starts a panel; with no options, of point forecasts under the default algorithm.</summary>
    public Panel(AggregatorOptions? options = null, PanelOptions? times = null) =>
        panel = new MemoryPanel(new PanelPlan(options ?? new(), times ?? new(), Limits.Default), Limits.Default);

    /// <summary>The configuration, with every default filled in.</summary>
    public AggregatorOptions Options => panel.Plan.Session.Options;

    /// <summary>Combines a table of predictions, which may have many origins. A row sent again gets its first answer.</summary>
    public PanelResult Forecast(IEnumerable<ForecastRow> rows) => Play(rows.Select(row => row.Row));

    /// <summary>Reports, corrects or withdraws outcomes. Each scores every forecast of its series and target.</summary>
    public PanelResult Report(IEnumerable<OutcomeRow> rows) => Play(rows.Select(row => row.Row));

    /// <summary>The scores so far.</summary>
    /// <param name="last">Only those of the last so many origins that have an outcome.</param>
    /// <param name="series">Only those of this series.</param>
    /// <param name="horizon">Only those of this horizon.</param>
    public PanelReport Regret(int? last = null, string? series = null, long? horizon = null) =>
        last < 1
            ? throw RefusalException.Invalid("last must be at least 1.")
            : ScoreView.Of(panel.Open(), new ScoreScope(last, series, horizon)).Report();

    private PanelResult Play(IEnumerable<PanelRow> rows)
    {
        var table = new PanelTable([.. rows.Select((row, place) => row with { Number = place + 1 })], []);
        return new PanelResult(
            panel.Play(table, new PlayOptions { KeepsWeights = true }),
            panel.Plan.Session.Intervals
        );
    }
}
