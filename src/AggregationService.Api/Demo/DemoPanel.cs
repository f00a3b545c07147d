using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Panels;

namespace AggregationService.Api.Demo;

/// <summary>The demo's panel of generated stores.</summary>
internal static class DemoPanel
{
    public const string Id = "demo-stores";

    private const string Story = "a rename, a broken model and three troubled stores";
    private const int Stores = 20;

    // Forecasts that overlap by a week need about half a year before a verdict can be given.
    private const int Nights = 175;

    /// <summary>Creates the panel with its history in one transaction, unless the id is taken.</summary>
    public static Task CreateAsync(PanelDirectory directory, CancellationToken cancellation)
    {
        var current = new SessionSetup(new AggregatorOptions { Intervals = [0.8] }, DemoSession.LabelsFor(Story));
        var plan = new PanelPlan(new PanelSetup(current, new PanelOptions(), Amendments.None), Limits.Default);
        return directory.TryCreateAsync(
            Id,
            plan,
            panel =>
            {
                panel.Play(new PanelTable([.. StoreFleet.Rows(Stores, Nights)], []), new PlayOptions());
                panel.Save();
            },
            cancellation
        );
    }
}
