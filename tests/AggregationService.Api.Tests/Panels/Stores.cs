using System.Globalization;
using System.Text.Json.Nodes;

namespace AggregationService.Api.Tests.Panels;

/// <summary>Tables of a seeded chain of stores, two days ahead, as statsforecast writes them.</summary>
internal sealed class Stores(int count)
{
    private static readonly string[] Models = ["good", "fair", "poor"];

    public static string Day(int night) =>
        new DateOnly(2026, 3, 2).AddDays(night).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public string Forecasts(int night) => Table($"cutoff,{string.Join(',', Models)}", Rows(night, hasOutcome: false));

    public string Outcomes(int night) =>
        Table("y", Enumerable.Range(0, count).Select(store => Row(store, night, Number(Sales(store, night)))));

    public string History(int nights) =>
        Table(
            $"cutoff,y,{string.Join(',', Models)}",
            Enumerable.Range(0, nights).SelectMany(night => Rows(night, hasOutcome: true))
        );

    /// <summary>As a pipeline would. Returns the rows of every answer.</summary>
    public async Task<JsonArray> PlayAsync(Client client, string panel, int first, int last)
    {
        var rows = new JsonArray();
        for (var night = first; night <= last; night++)
        {
            (await client.PostTableAsync($"{panel}/outcomes?strict=true", Outcomes(night))).Ok();
            var answer = (await client.PostTableAsync($"{panel}/forecasts?strict=true", Forecasts(night))).Ok();
            answer["rows"].AsArray().ToList().ForEach(row => rows.Add(row.DeepClone()));
        }

        return rows;
    }

    private static string Table(string columns, IEnumerable<string> rows) =>
        string.Join('\n', rows.Prepend($"unique_id,ds,{columns}"));

    private static string Row(int store, int target, string cells) => $"{store:000},{Day(target)},{cells}";

    private static string Number(double value) => value.ToString("F2", CultureInfo.InvariantCulture);

    private static double Noise(int seed) => new Random(seed * 7919).NextDouble() - 0.5;

    private static double Sales(int store, int day) => (store + 1) * (100 + (20 * Noise((store * 1000) + day)));

    private IEnumerable<string> Rows(int night, bool hasOutcome) =>
        from store in Enumerable.Range(0, count)
        from target in new[] { night + 1, night + 2 }
        let sales = Sales(store, target)
        let predictions = Models.Select(
            (_, model) =>
                sales
                * (
                    1
                    + (0.1 * (1 + (3 * model)) * Noise((store * 991) + (night * 31) + (target * 7) + (model * 50_021)))
                )
        )
        select Row(
            store,
            target,
            string.Join(',', predictions.Prepend(sales).Skip(hasOutcome ? 0 : 1).Select(Number).Prepend(Day(night)))
        );
}

internal static class PanelCalls
{
    /// <summary>Creates a panel, and returns its path.</summary>
    public static async Task<string> CreatePanelAsync(this Client client, object configuration = null) =>
        "/v1/panels/"
        + Uri.EscapeDataString((string)(await client.PostAsync("/v1/panels", configuration ?? "{}")).Ok()["id"]);

    public static Task<Reply> PostTableAsync(this Client client, string path, string table) =>
        client.PostAsync(path, table, "text/csv");

    public static Client Asking(this Client client, string mediaType) =>
        new(client.Address) { Headers = { ["Accept"] = mediaType } };
}
