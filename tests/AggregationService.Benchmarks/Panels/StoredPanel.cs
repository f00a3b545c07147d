using System.Text;
using AggregationService.Benchmarks.Load;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Panels;

/// <summary>A retailer's panel in a running service, and the requests that are timed on it.</summary>
internal sealed class StoredPanel(ServiceProcess service, Retailer retailer)
{
    private readonly string id = Guid.NewGuid().ToString("N")[..12];

    public int Nights { get; private set; }

    private string Path => $"/v1/panels/{id}";

    public static async Task<StoredPanel> CreateAsync(ServiceProcess service, Retailer retailer, int? keep = null)
    {
        var panel = new StoredPanel(service, retailer);
        using var line = new Line(service.Address);
        await line.SendAsync(
            "POST",
            "/v1/panels",
            $$"""{"id":"{{panel.id}}"{{(keep is null ? "" : $",\"keep\":{keep}")}}}"""
        );
        return panel;
    }

    /// <summary>The seconds of the next night: its outcomes, and then its forecasts with their JSON answer.</summary>
    public async Task<double> NightAsync()
    {
        var outcomes = retailer.OutcomesCsv(Nights);
        var forecasts = retailer.ForecastsCsv(Nights);
        Nights++;
        using var line = new Line(service.Address);
        return await Bench.SecondsAsync(async () =>
        {
            await line.UploadAsync($"{Path}/outcomes?strict=true", "text/csv", outcomes);
            await line.UploadAsync($"{Path}/forecasts?strict=true", "text/csv", forecasts);
        });
    }

    /// <summary>Plays on until the panel has had so many nights, and gives the median of the last three.</summary>
    public async Task<double> PlayUntilAsync(int nights)
    {
        var seconds = new List<double>();
        while (Nights < nights)
        {
            seconds.Add(await NightAsync());
        }

        return Bench.Median(seconds.TakeLast(3));
    }

    public async Task<double> GetAsync(string query)
    {
        using var line = new Line(service.Address);
        return await Bench.SecondsAsync(() => line.SendAsync("GET", $"{Path}/{query}").AsTask());
    }

    /// <summary>The seconds to correct one series' outcome of a week ago.</summary>
    public async Task<double> CorrectAsync(int attempt)
    {
        var series = attempt * 37 % retailer.Series;
        var day = Nights - 8;
        var table = Encoding.ASCII.GetBytes(
            "unique_id,ds,y\n" + Retailer.OutcomeLine(series, day, Retailer.Sales(series, day) + attempt + 1)
        );
        using var line = new Line(service.Address);
        return await Bench.SecondsAsync(() => line.UploadAsync($"{Path}/outcomes?strict=true", "text/csv", table));
    }
}
