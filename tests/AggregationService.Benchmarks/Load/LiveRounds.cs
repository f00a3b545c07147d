using System.Diagnostics;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Load;

/// <summary>Clients with a session each, sending a forecast and its outcome as two durable requests.</summary>
internal static class LiveRounds
{
    private const int Seconds = 4;
    private const int WarmUpSeconds = 15;
    private const int Repeats = 5;
    private const int Clients = 32;

    public static async Task MeasureAsync(Bench bench)
    {
        await using (var service = await bench.OnPostgresAsync())
        {
            await RoundsPerSecondAsync(service, Clients, "ml-poly", 10, WarmUpSeconds);
            await RoundsPerSecondAsync(service, Clients, "auto", 10, Seconds);
            await RoundsPerSecondAsync(service, 1, "ml-poly", 10, Seconds);

            // The runs take turns, so that a change in the machine's mood reaches both sides of a ratio.
            var runs = new List<(double Pgbench, double MLPoly, double Auto, double LonePgbench, double Lone)>();
            for (var run = 0; run < Repeats; run++)
            {
                runs.Add(
                    (
                        await Pgbench.RoundsPerSecondAsync(bench, Clients, Seconds),
                        await RoundsPerSecondAsync(service, Clients, "ml-poly", 10, Seconds),
                        await RoundsPerSecondAsync(service, Clients, "auto", 10, Seconds),
                        await Pgbench.RoundsPerSecondAsync(bench, 1, Seconds / 2),
                        await RoundsPerSecondAsync(service, 1, "ml-poly", 10, Seconds / 2)
                    )
                );
            }

            var pgbench = Bench.Median(runs.Select(run => run.Pgbench));
            var mlPoly = Bench.Median(runs.Select(run => run.MLPoly));
            var auto = Bench.Median(runs.Select(run => run.Auto));
            var lonePgbench = Bench.Median(runs.Select(run => 1000 / run.LonePgbench));
            var lone = Bench.Median(runs.Select(run => 1000 / run.Lone));
            Bench.Report(
                "32 clients, 10 experts, ml-poly",
                $"{mlPoly:F0} rounds/s; pgbench {pgbench:F0}; ratio {mlPoly / pgbench:F2}"
            );
            Bench.Report("32 clients, 10 experts, auto", $"{auto:F0} rounds/s; ratio {auto / pgbench:F2}");
            Bench.Report(
                "One client",
                $"{lone:F2} ms a round; pgbench {lonePgbench:F2}; ratio {lone / lonePgbench:F2}"
            );
            foreach (var experts in (int[])[100, 1000])
            {
                var rate = await RoundsPerSecondAsync(service, Clients, "ml-poly", experts, Seconds);
                Bench.Report(
                    $"32 clients, {experts} experts, ml-poly",
                    $"{rate:F0} rounds/s; {rate / mlPoly:F2} of the rate at 10"
                );
            }
        }

        await using var sqlite = await bench.OnSqliteAsync();
        await RoundsPerSecondAsync(sqlite, Clients, "ml-poly", 10, WarmUpSeconds);
        Bench.Report(
            "SQLite: 32 clients, 10 experts, ml-poly",
            $"{await RoundsPerSecondAsync(sqlite, Clients, "ml-poly", 10, Seconds):F0} rounds/s"
        );
        Bench.Report(
            "SQLite: one client",
            $"{1000 / await RoundsPerSecondAsync(sqlite, 1, "ml-poly", 10, Seconds / 2):F2} ms a round"
        );
    }

    private static async Task<double> RoundsPerSecondAsync(
        ServiceProcess service,
        int clients,
        string algorithm,
        int experts,
        int seconds
    )
    {
        var random = new Random(1);
        var rounds = Enumerable
            .Range(0, 97)
            .Select(_ =>
                (Predictions: Bench.Predictions(experts, random), Outcome: $$"""{"outcome":{{Bench.Number(random)}}}""")
            )
            .ToArray();
        var sessions = Enumerable
            .Range(0, clients)
            .Select(_ =>
                (
                    Id: Guid.NewGuid().ToString("N")[..12],
                    Line: new Line(service.Address) { SharesThreads = clients > 1 }
                )
            )
            .ToArray();
        await Task.WhenAll(sessions.Select(session => session.Line.CreateAsync(session.Id, algorithm)));
        var clock = Stopwatch.StartNew();
        var counts = await Task.WhenAll(
            sessions.Select(async session =>
            {
                using var line = session.Line;
                var path = $"/v1/sessions/{session.Id}/rounds";
                var count = 0;
                for (; clock.Elapsed.TotalSeconds < seconds; count++)
                {
                    var (predictions, outcome) = rounds[count % rounds.Length];
                    await line.SendAsync("POST", path, $$"""{"round":"r{{count}}","predictions":{{predictions}}}""");
                    await line.SendAsync("PUT", $"{path}/r{count}/outcome", outcome);
                }

                return count;
            })
        );
        return counts.Sum() / clock.Elapsed.TotalSeconds;
    }
}
