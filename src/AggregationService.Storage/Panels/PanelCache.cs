using AggregationService.Core;
using AggregationService.Core.Panels.Log;
using AggregationService.Storage.Connections;
using Microsoft.Extensions.Caching.Memory;

namespace AggregationService.Storage.Panels;

/// <summary>
/// The two things that a panel's requests would otherwise work out each time: its plan, and its series' names. Neither
/// is truth: a plan is found by its configuration, and the names are checked against the panel's stamp.
/// </summary>
internal sealed class PanelCache(StorageSettings settings) : IDisposable
{
    private const long BytesPerSeries = 120;

    private readonly MemoryCache entries = new(
        new MemoryCacheOptions { SizeLimit = settings.CacheMegabytes * (1L << 20) }
    );

    public PanelPlan PlanOf(string json, PanelSetup setup) =>
        entries.Get<PanelPlan>((nameof(PanelPlan), json))
        ?? entries.Set((nameof(PanelPlan), json), new PanelPlan(setup, Limits.None), Sized(2000 + (8L * json.Length)));

    public SeriesNames? SeriesOf(string id) => entries.Get<SeriesNames>((nameof(SeriesNames), id));

    public void Keep(string id, SeriesNames? series)
    {
        if (series is not null && series != SeriesOf(id))
        {
            entries.Set((nameof(SeriesNames), id), series, Sized(BytesPerSeries * series.Count));
        }
    }

    public void Dispose() => entries.Dispose();

    private static MemoryCacheEntryOptions Sized(long bytes) => new() { Size = bytes };
}
