using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Upkeep;
using AggregationService.Core.Panels.Writing;

namespace AggregationService.Core.Panels;

/// <summary>A panel whose pages are kept in memory. Work that is refused changes nothing. Not thread-safe.</summary>
internal sealed class MemoryPanel(PanelPlan plan, Limits limits)
{
    private SeriesNames? series;

    public PanelPlan Plan { get; set; } = plan;

    public MemoryPages Pages { get; } = new();

    /// <summary>The panel as it stands, to be read. What is changed in it is not kept.</summary>
    public PanelState Open(CancellationToken cancellation = default) =>
        new(Plan, new PageBuffer(Pages), limits, series) { Cancellation = cancellation };

    public PlayResult Play(PanelTable table, PlayOptions options, CancellationToken cancellation = default)
    {
        var panel = Open(cancellation);
        var result = panel.Play(table, options);
        panel.Save();
        Keep(panel);
        return result;
    }

    /// <summary>Keeps the changes of a panel that was opened here, and saved.</summary>
    public void Keep(PanelState saved)
    {
        if (saved.Reopen() is { Book.Ledger.IsBlurred: true } blurred)
        {
            blurred.Recount();
        }

        Pages.Write(saved.Pages.Changes);
        series = saved.SeriesIfRead;
    }
}
