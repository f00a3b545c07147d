using System.Diagnostics;
using AggregationService.Benchmarks.Load;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Panels;

/// <summary>
/// A panel of the M5 competition's size under a heap of 1.5 GiB, beside smaller ones in the same service.
/// </summary>
internal static class LargePanel
{
    // By then every horizon has outcomes, and origins leave the window of recent scores.
    private const int SteadyNights = 32;
    private const int Samples = 41;

    public static async Task MeasureAsync(Bench bench)
    {
        await using var service = await bench.OnSmallHeapAsync();
        var retailer = new Retailer(Series: 30_000, Horizons: 28);
        var usual = await StoredPanel.CreateAsync(service, Nights.Usual);
        var small = await StoredPanel.CreateAsync(service, retailer with { Series = 300 });
        var large = await StoredPanel.CreateAsync(service, retailer);
        await Nights.WarmUpAsync(service);
        foreach (var nights in (int[])[12, SteadyNights])
        {
            var seconds = await large.PlayUntilAsync(nights);
            await bench.ExecuteAsync("CHECKPOINT");
            var each = 1e6 * seconds / retailer.Forecasts;
            var usualEach = 1e6 * await usual.PlayUntilAsync(nights) / Nights.Usual.Forecasts;
            Bench.Report(
                $"Night {nights} of 30,000 series × 28 horizons",
                $"{seconds:F1} s; {each:F1} µs a forecast, and {usualEach:F1} at 3,000 × 7; ratio {each / usualEach:F2}"
            );
            await small.PlayUntilAsync(nights);
            await ReportBesideAsync(service, small, large);
        }
    }

    private static async Task ReportBesideAsync(ServiceProcess service, StoredPanel small, StoredPanel large)
    {
        foreach (var query in (string[])["regret", "regret?last=28", "regret?last=28&by=series&sort=growth&limit=20"])
        {
            await CompareAsync(query, _ => small.GetAsync(query), _ => large.GetAsync(query));
        }

        await CompareAsync("Correcting one outcome of last week", small.CorrectAsync, large.CorrectAsync);
        await ReportOthersAsync(service, small, large);
        using var process = Process.GetProcessById(service.Id);
        Bench.Report("The service's memory", $"at most {process.PeakWorkingSet64 / 1e6:F0} MB resident");
    }

    private static async Task CompareAsync(string work, Func<int, Task<double>> small, Func<int, Task<double>> large)
    {
        var runs = new List<(double Small, double Large)>();
        for (var run = 0; run < Samples; run++)
        {
            runs.Add((await small(run), await large(run)));
        }

        var few = 1000 * Bench.Median(runs.Select(run => run.Small));
        var many = 1000 * Bench.Median(runs.Select(run => run.Large));
        Bench.Report(work, $"300 series {few:F1} ms; 30,000 series {many:F1} ms; ratio {many / few:F2}");
    }

    /// <summary>How long a session's round and another panel's scores take while a large night runs.</summary>
    private static async Task ReportOthersAsync(ServiceProcess service, StoredPanel small, StoredPanel large)
    {
        using var line = new Line(service.Address);
        await line.CreateAsync("bystander", "auto");
        var night = Task.Run(large.NightAsync);
        var waits = new List<double>();
        while (!night.IsCompleted)
        {
            const string Round = """{"predictions":{"a":1,"b":2}}""";
            waits.Add(
                await Bench.SecondsAsync(() => line.SendAsync("POST", "/v1/sessions/bystander/rounds", Round).AsTask())
            );
            waits.Add(await small.GetAsync("regret"));
            await Task.Delay(50);
        }

        await night;
        Bench.Report(
            "Others' requests during that night",
            $"median {1000 * Bench.Median(waits):F0} ms; longest {1000 * waits.Max():F0} ms"
        );
    }
}
