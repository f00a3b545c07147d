using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Transfer;

namespace AggregationService.Core.Panels.Transfer;

/// <summary>Writes a panel's truth as JSON lines. Its scores and learners follow from that, and are left out.</summary>
internal static class PanelExport
{
    public const string Format = "aggregation-service-panel";
    public const int Version = 1;

    public static readonly PageKind[] CutKinds =
    [
        PageKind.CutLedger,
        PageKind.CutScores,
        PageKind.CutLearners,
        PageKind.CutCounts,
    ];

    public static void Write(Stream output, PanelState panel, string? id)
    {
        var buffered = new BufferedStream(output, 64 * 1024);
        ExportJson.WriteLine(buffered, HeaderOf(panel, id));
        var names = panel.Series.All.Chunk(SlotSet.Capacity).Select(chunk => new PanelExportLine { Series = chunk });
        var written = 1L;
        foreach (var line in names.Concat(Cuts(panel)).Concat(Outcomes(panel)).Concat(Forecasts(panel)))
        {
            ExportJson.WriteLine(buffered, line);
            written++;
        }

        ExportJson.WriteLine(buffered, new PanelExportLine { End = written });
        buffered.Flush();
    }

    private static PanelExportHeader HeaderOf(PanelState panel, string? id)
    {
        var head = panel.Head;
        var setup = panel.Plan.Setup;
        return new(
            Format,
            Version,
            ExportedSetup.Of(id, setup.Current),
            setup.Times,
            head.Experts.Names,
            head.Features.Names
        )
        {
            Unit = head.Unit,
            Numbered = head.IsNumbered,
            Task =
                head.Task.Count == 0
                    ? null
                    : head.Task.ToDictionary(entry => entry.Key, string? (entry) => entry.Value),
            Tick = head.Tick,
            Amendments = setup.Amendments.Changes.Length == 0 ? null : setup.Amendments,
            Trimmed = head.TrimmedOrigin is { } origin
                ? new(origin.ToString(), head.TrimmedTarget, head.CutTarget, head.RelearnedAfter?.ToString())
                : null,
        };
    }

    private static IEnumerable<PanelExportLine> Cuts(PanelState panel) =>
        from kind in CutKinds
        from page in panel.Pages.Scan(PageRange.Of(kind))
        select new PanelExportLine { Cut = new((int)kind, page.Key.Shard, page.Data) };

    private static IEnumerable<PanelExportLine> Outcomes(PanelState panel)
    {
        foreach (var page in panel.Pages.Scan(PageRange.Of(PageKind.Outcomes)))
        {
            var outcomes = page.Decode(OutcomePage.Read);
            var target = outcomes.Target.ToString();
            foreach (var slot in outcomes.Filled)
            {
                var vintages = Array.ConvertAll(outcomes[slot], ExportedVintage? (vintage) =>
                    new(vintage.Value, vintage.AsOf?.ToString(), vintage.IsFinal ? true : null)
                );
                yield return new() { Outcome = new(SlotSet.SeriesAt(page.Key.Shard, slot), target, vintages) };
            }
        }
    }

    private static IEnumerable<PanelExportLine> Forecasts(PanelState panel)
    {
        foreach (var page in panel.Pages.Scan(PageRange.Of(PageKind.Forecasts)))
        {
            var block = page.Decode(reader => Block.Read(reader, panel.Plan.Game.Size));
            var origin = block.Times.Origin.ToString();
            var target = block.Times.Target.ToString();
            foreach (var slot in block.Filled)
            {
                var forecast = block[slot];
                var round = ExportedRound.Of(forecast.Index, forecast.Inputs, forecast.Issued);
                var series = SlotSet.SeriesAt(page.Key.Shard, slot);
                var isLate = forecast.IsLate ? true : default(bool?);
                yield return new()
                {
                    Forecast = new(series, origin, target, block.Times.Tick, forecast.Scale, isLate, round),
                };
            }
        }
    }
}
