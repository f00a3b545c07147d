using System.Globalization;
using AggregationService.Api.Demo;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Api.Tests.Dashboard;

internal static class Histories
{
    /// <summary>Rounds r1, r2, … whose outcome is their number. Expert ek is k too high.</summary>
    public static object Batch(int rounds, int experts = 2) =>
        new
        {
            rounds = Enumerable
                .Range(1, rounds)
                .Select(round => new
                {
                    round = $"r{round}",
                    predictions = Enumerable
                        .Range(1, experts)
                        .ToDictionary(expert => $"e{expert}", expert => round + expert),
                    outcome = round,
                }),
        };

    /// <summary>The demo's stores as a CSV table, with a column for each model.</summary>
    public static string Fleet(int stores)
    {
        string[] models = ["ets", "lgbm", "lgbm_v2", "prophet", "naive"];
        var lines = StoreFleet
            .Rows(stores)
            .Select(row =>
            {
                var predictions = PredictionsOf(row);
                var numbers = models
                    .Select(model => predictions.TryGetValue(model, out var value) ? value : (double?)null)
                    .Append(row.Outcome?.Numbers[0]);
                var cells = numbers.Select(number => number?.ToString(CultureInfo.InvariantCulture));
                return $"{row.Series},{row.Origin},{row.Target},{string.Join(',', cells)}\n";
            });
        return $"series,origin,target,{string.Join(',', models)},outcome\n{string.Concat(lines)}";
    }

    /// <summary>One of the demo's stores, a day ahead, as a session's batch.</summary>
    public static object NextDay(int store) =>
        new
        {
            rounds = StoreFleet
                .Rows(store)
                .Where(row => row.Series == $"store-{store:00}")
                .DistinctBy(row => row.Origin)
                .Select(row => new
                {
                    round = $"{row.Target}",
                    predictions = PredictionsOf(row),
                    outcome = row.Outcome?.Numbers[0],
                }),
        };

    private static Dictionary<string, double> PredictionsOf(PanelRow row) =>
        row.Predictions!.Names.Zip(row.Predictions.Values).ToDictionary();

    /// <summary>Creates a session with a history, and returns its id.</summary>
    public static async Task<string> PlayAsync(this Client client, object configuration, object batch)
    {
        var path = await client.CreateAsync(configuration);
        (await client.PostAsync($"{path}/batch", batch)).Ok();
        return Uri.UnescapeDataString(path.Split('/')[^1]);
    }
}
