using System.Diagnostics;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Load;

/// <summary>
/// One round, with its outcome, for each of many sessions through <c>POST /v1/batch</c>, and the memory that they take.
/// </summary>
internal static class ManySessions
{
    private const int Sessions = 10_000;
    private const int Experts = 10;
    private const int WarmUps = 10;
    private const int Repeats = 5;

    public static async Task MeasureAsync(Bench bench)
    {
        await using (var service = await bench.OnPostgresAsync())
        {
            var creation = await Bench.SecondsAsync(() => CreateAsync(service, 0, Sessions));
            await MedianRateAsync(service, WarmUps);
            var runs = new List<(double Rate, double Pgbench)>();
            for (var run = 0; run < Repeats; run++)
            {
                runs.Add(
                    (
                        await MedianRateAsync(service, 3),
                        await Pgbench.RoundsPerSecondAsync(bench, clients: 32, seconds: 4)
                    )
                );
            }

            var rate = Bench.Median(runs.Select(run => run.Rate));
            var pgbench = Bench.Median(runs.Select(run => run.Pgbench));
            Bench.Report("Creating sessions, 8 clients", $"{Sessions / creation:F0} a second");
            Bench.Report(
                "One round for each of 10,000 sessions",
                $"{rate:F0} rounds/s; pgbench {pgbench:F0}; ratio {rate / pgbench:F2}"
            );

            await CreateAsync(service, Sessions, 9 * Sessions);
            var passes = new List<double>();
            for (var pass = 0; pass < 3; pass++)
            {
                passes.Add(await RoundsPerSecondAsync(service, 10 * Sessions, Sessions));
            }

            using var process = Process.GetProcessById(service.Id);
            Bench.Report(
                "100,000 sessions, in ten such batches",
                $"{Bench.Median(passes):F0} rounds/s; at most {process.PeakWorkingSet64 / 1e6:F0} MB resident"
            );
            var whole = await RoundsPerSecondAsync(service, 10 * Sessions, 10 * Sessions);
            process.Refresh();
            Bench.Report(
                "100,000 sessions, in one batch",
                $"{whole:F0} rounds/s; at most {process.PeakWorkingSet64 / 1e6:F0} MB resident"
            );
        }

        await using var sqlite = await bench.OnSqliteAsync();
        await CreateAsync(sqlite, 0, Sessions);
        await MedianRateAsync(sqlite, WarmUps);
        Bench.Report(
            "SQLite: one round for each of 10,000 sessions",
            $"{await MedianRateAsync(sqlite, Repeats):F0} rounds/s"
        );
    }

    private static Task CreateAsync(ServiceProcess service, int first, int count) =>
        Task.WhenAll(
            Enumerable
                .Range(first, count)
                .Chunk(count / 8)
                .Select(async numbers =>
                {
                    using var line = new Line(service.Address) { SharesThreads = true };
                    foreach (var number in numbers)
                    {
                        await line.CreateAsync($"s{number}", "ml-poly");
                    }
                })
        );

    private static async Task<double> MedianRateAsync(ServiceProcess service, int passes)
    {
        var rates = new List<double>();
        for (var pass = 0; pass < passes; pass++)
        {
            rates.Add(await RoundsPerSecondAsync(service, Sessions, Sessions));
        }

        return Bench.Median(rates);
    }

    private static async Task<double> RoundsPerSecondAsync(ServiceProcess service, int sessions, int batchLength)
    {
        var random = new Random(1);
        var key = Guid.NewGuid().ToString("N")[..10];
        using var line = new Line(service.Address);
        var seconds = 0.0;
        foreach (var numbers in Enumerable.Range(0, sessions).Chunk(batchLength))
        {
            var steps = numbers.Select(number =>
                $$"""{"session":"s{{number}}","round":"{{key}}","predictions":"""
                + $$"""{{Bench.Predictions(Experts, random)}},"outcome":{{Bench.Number(random)}}}"""
            );
            var body = System.Text.Encoding.ASCII.GetBytes($$"""{"rounds":[{{string.Join(',', steps)}}]}""");
            seconds += await Bench.SecondsAsync(() => line.UploadAsync("/v1/batch", "application/json", body));
        }

        return sessions / seconds;
    }
}
