using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Transfer;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Transfer;

namespace AggregationService.Core;

/// <summary>
/// Many series that the same experts forecast, one or more steps ahead, kept in memory. No forecast learns an outcome
/// that was not known at its origin, whatever the order of the calls. A bad row costs that row; a call with no good row
/// throws a <see cref="RefusalException"/> and changes nothing. Not thread-safe.
/// </summary>
public sealed class Panel
{
    private readonly MemoryPanel panel;
    private readonly string? id;

    /// <summary>Starts a panel; with no options, of point forecasts under the default algorithm.</summary>
    public Panel(AggregatorOptions? options = null, PanelOptions? times = null) =>
        panel = new MemoryPanel(new PanelPlan(options ?? new(), times ?? new(), Limits.Default), Limits.Default);

    private Panel(MemoryPanel panel, string? id)
    {
        this.panel = panel;
        this.id = id;
    }

    /// <summary>The configuration, with every default filled in.</summary>
    public AggregatorOptions Options => panel.Plan.Session.Options;

    /// <summary>
    /// Resumes a panel that <see cref="Save"/> wrote, or that the service exported. It reads to the end.
    /// </summary>
    public static Panel Load(Stream input)
    {
        using var import = new PanelImport(input, new ExportReader(Limits.Default));
        var panel = new MemoryPanel(import.Plan(), Limits.Default);
        var state = panel.Open();
        import.Fill(state);
        panel.Keep(state);
        return new Panel(panel, import.Panel.Id);
    }

    /// <summary>
    /// Writes the configuration and every row, as the service exports and imports them. The stream is left open.
    /// </summary>
    public void Save(Stream output) => PanelExport.Write(output, panel.Open(), id);

    /// <summary>
    /// Combines a table of predictions, which may have many origins. A row sent again gets its first answer.
    /// </summary>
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
