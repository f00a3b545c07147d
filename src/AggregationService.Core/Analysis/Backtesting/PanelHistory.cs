using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>Turns a panel's log back into one table that would rebuild it.</summary>
internal static class PanelHistory
{
    /// <summary>
    /// How many of the latest origins have no more forecasts than this between them, and how many they have.
    /// </summary>
    public static (int Origins, long Forecasts) LatestWithin(PanelState panel, long mostForecasts)
    {
        var origins = 0;
        var forecasts = 0L;
        foreach (var record in panel.Book.Origins.LatestFirst(panel.FirstKept))
        {
            if (forecasts + record.Forecasts > mostForecasts)
            {
                break;
            }

            origins++;
            forecasts += record.Forecasts;
        }

        return (origins, forecasts);
    }

    /// <summary>The forecasts of the last so many origins, and their outcomes.</summary>
    public static PanelTable Of(PanelState panel, int origins)
    {
        var rows = new List<PanelRow>();
        var reported = new HashSet<(int Series, long Target)>();
        var names = new NamedValues([], []);
        int[] present = [];
        foreach (var listed in panel.Forecasts(new ForecastFilter { Last = origins }))
        {
            var inputs = listed.Forecast.Inputs;
            if (!inputs.Present.AsSpan().SequenceEqual(present))
            {
                present = inputs.Present;
                names = NamesOf(present, panel);
            }

            var row = new PanelRow
            {
                Number = rows.Count + 1,
                Series = listed.Series,
                Target = listed.Times.Target,
            };
            rows.Add(
                row with
                {
                    Origin = listed.Times.Origin,
                    Predictions = present.Length > 0 ? names with { Values = inputs.Predictions } : null,
                    Features = inputs.Features.Length > 0 ? new(panel.Head.Features.Names, inputs.Features) : null,
                    Discount = inputs.Discount == panel.Plan.Session.Discount ? null : inputs.Discount,
                    Weight = inputs.Weight == 1 ? null : inputs.Weight,
                }
            );
            if (reported.Add((listed.Place.Series, listed.Place.Target)))
            {
                rows.AddRange(LastOfEachDate(listed.Vintages).Select(vintage => ReportOf(row, vintage, panel)));
            }
        }

        return new PanelTable(rows, []);
    }

    private static NamedValues NamesOf(int[] present, PanelState panel)
    {
        var shape = panel.Plan.Game.Shape;
        var lengths = shape.IsScalar ? null : Array.ConvertAll(present, _ => shape.Size);
        return new NamedValues(Array.ConvertAll(present, expert => panel.Head.Experts[expert]), [], lengths);
    }

    private static IEnumerable<Vintage> LastOfEachDate(Vintage[] vintages) =>
        vintages.GroupBy(vintage => vintage.AsOf?.Instant).Select(ofDate => ofDate.Last());

    private static PanelRow ReportOf(PanelRow row, Vintage vintage, PanelState panel) =>
        row with
        {
            Outcome = vintage.IsVoid ? null : panel.Plan.Game.Shape.Decode(vintage.Value),
            Void = vintage.IsVoid,
            AsOf = vintage.AsOf,
            Final = vintage.IsFinal,
        };
}
