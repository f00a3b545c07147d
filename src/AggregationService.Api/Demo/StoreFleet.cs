using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Demo;

/// <summary>
/// Stores whose sales are forecast each night for a week ahead, with the faults that an operator has to find: a model
/// that was renamed, one that sent the wrong unit for two nights, one that adds nothing, and three stores whose sales
/// have turned erratic.
/// </summary>
internal static class StoreFleet
{
    // Days count from 1 January 2025, and a longer history reaches back before it.
    private const int Today = 69;
    private const int Horizons = 7;
    private const int Rename = 48;
    private const int Trouble = 50;

    private static readonly int[] BrokenNights = [64, 65];
    private static readonly int[] TroubledStores = [4, 11, 17];

    /// <summary>Each night's forecasts, with the outcomes of those whose day has come by the last night.</summary>
    public static IEnumerable<PanelRow> Rows(int stores, int nights = Today + 1)
    {
        var forecasts =
            from night in Enumerable.Range(Today + 1 - nights, nights)
            from store in Enumerable.Range(1, stores)
            from horizon in Enumerable.Range(1, Horizons)
            select (night, store, day: night + horizon);
        return forecasts.Select(
            (forecast, index) =>
                new PanelRow
                {
                    Number = index + 1,
                    Series = string.Create(CultureInfo.InvariantCulture, $"store-{forecast.store:00}"),
                    Origin = Date(forecast.night),
                    Target = Date(forecast.day),
                    Predictions = NamedValues.Of(Predictions(forecast.store, forecast.night, forecast.day)),
                    Outcome = forecast.day <= Today ? Observation.Of(Sales(forecast.store, forecast.day)) : null,
                }
        );
    }

    private static Moment Date(int day) => Moment.Of(new DateOnly(2025, 1, 1).AddDays(day));

    private static Dictionary<string, double> Predictions(int store, int night, int day)
    {
        double Near(string model, double bias, double error)
        {
            var spread = error * (1 + (0.1 * (day - night - 1)));
            var miss = bias + (spread * Noise.Gaussian($"{model} {store} {day - night}", day));
            return Math.Round(Demand(store, day) * (1 + miss), 1);
        }

        var unit = BrokenNights.Contains(night) ? 1000 : 1;
        return new()
        {
            ["ets"] = Near("ets", -0.02, 0.07),
            [night < Rename ? "lgbm" : "lgbm_v2"] = Near("lgbm", 0, 0.05),
            ["prophet"] = unit * Near("prophet", 0.03, 0.08),
            ["naive"] = Near("naive", 0, 0.25),
        };
    }

    private static double Demand(int store, int day)
    {
        var size = 300 * Math.Exp(0.7 * Noise.Gaussian("size", store));
        var week = 1 + (0.2 * Math.Sin(2 * Math.PI * day / 7));
        var season = 1 + (0.1 * Math.Sin((day / 15.0) + store));
        return size * week * season;
    }

    private static double Sales(int store, int day)
    {
        var scatter = day >= Trouble && TroubledStores.Contains(store) ? 0.3 : 0.05;
        return Math.Round(Demand(store, day) * Math.Exp(scatter * Noise.Gaussian($"sales {store}", day)));
    }
}
