using AggregationService.Benchmarks.Load;

namespace AggregationService.Benchmarks.Panels;

/// <summary>
/// Whether a night slows down as a panel ages, and whether its disk use levels off under <c>keep</c>.
/// </summary>
internal static class Years
{
    private const int Keep = 90;

    // A server vacuums many times between two real nights, but autovacuum cannot keep up with several a second.
    private const int NightsBetweenVacuums = 10;

    private const string AwaitTrimming = """
        DO $$ BEGIN
            WHILE EXISTS (SELECT FROM panels WHERE is_trim_due) LOOP PERFORM pg_sleep(0.05); END LOOP;
        END $$
        """;

    public static async Task MeasureAgeAsync(Bench bench)
    {
        await using var service = await bench.OnPostgresAsync();
        var old = await StoredPanel.CreateAsync(service, Nights.Usual);
        var young = await StoredPanel.CreateAsync(service, Nights.Usual);
        await PlayAsync(bench, old, 365);
        await PlayAsync(bench, young, 12);

        // Sixteen nights each, so that both take a checkpoint, and in turns, so that the machine's mood reaches both.
        var runs = new List<(double Old, double Young)>();
        for (var night = 0; night < 16; night++)
        {
            runs.Add((await old.NightAsync(), await young.NightAsync()));
        }

        var late = Bench.Median(runs.Select(run => run.Old));
        var early = Bench.Median(runs.Select(run => run.Young));
        Bench.Report("A night after 365, and after 12", $"{late:F3} s; {early:F3} s; ratio {late / early:F2}");
        var each = await Nights.BytesAsync(bench, "panel.*") / (old.Nights + young.Nights) / Nights.Usual.Forecasts;
        Bench.Report("Bytes for each forecast by then", $"{each:F0}");
    }

    public static async Task MeasureKeepAsync(Bench bench)
    {
        await using var service = await bench.OnPostgresAsync();
        var panel = await StoredPanel.CreateAsync(service, Nights.Usual with { Series = 300 }, Keep);
        foreach (var nights in (int[])[100, 250, 500, 750, 1000])
        {
            await PlayAsync(bench, panel, nights);
            Bench.Report(
                $"300 series × 7 horizons, keep {Keep}, after {nights} nights",
                $"{await Nights.BytesAsync(bench, "panel.*") / 1e6:F1} MB"
            );
        }
    }

    private static async Task PlayAsync(Bench bench, StoredPanel panel, int nights)
    {
        while (panel.Nights < nights)
        {
            await panel.PlayUntilAsync(Math.Min(panel.Nights + NightsBetweenVacuums, nights));
            await bench.ExecuteAsync(AwaitTrimming);
            await bench.ExecuteAsync("VACUUM panel_pages");
        }
    }
}
