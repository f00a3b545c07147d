using AggregationService.Harness;

namespace AggregationService.Benchmarks.Load;

/// <summary>Whether a round, a correction and a regret report cost more as a session's history grows.</summary>
internal static class LongHistory
{
    private const int Experts = 10;
    private const int WarmUps = 2000;
    private const int Samples = 320;
    private const int BatchLength = 50_000;

    private static readonly string[] Works = ["A round", "A correction five rounds back", "GET regret"];

    public static async Task MeasureAsync(Bench bench)
    {
        await using (var postgres = await bench.OnPostgresAsync())
        {
            await MeasureAsync(postgres, "", [1000, 100_000, 1_000_000]);
        }

        await using var sqlite = await bench.OnSqliteAsync();
        await MeasureAsync(sqlite, "SQLite: ", [1000, 100_000]);
    }

    private static async Task MeasureAsync(ServiceProcess service, string store, int[] lengths)
    {
        var random = new Random(1);
        using var line = new Line(service.Address);
        foreach (var length in lengths.Append(16))
        {
            await line.CreateAsync($"{length}", "ml-poly");
            foreach (var chunk in Enumerable.Range(1, length).Chunk(BatchLength))
            {
                var steps = chunk.Select(_ =>
                    $$"""{"predictions":{{Bench.Predictions(Experts, random)}},"outcome":{{Bench.Number(random)}}}"""
                );
                await line.SendAsync(
                    "POST",
                    $"/v1/sessions/{length}/batch",
                    $$"""{"rounds":[{{string.Join(',', steps)}}]}"""
                );
            }
        }

        for (var sample = 1; sample <= WarmUps; sample++)
        {
            await SampleAsync(line, 16, sample, random);
        }

        var seconds = lengths.ToDictionary(length => length, _ => new List<double[]>());
        for (var sample = 1; sample <= Samples; sample++)
        {
            foreach (var length in lengths)
            {
                seconds[length].Add(await SampleAsync(line, length, sample, random));
            }
        }

        foreach (var (work, name) in Works.Index())
        {
            var medians = Array.ConvertAll(lengths, length =>
                1000 * Bench.Median(seconds[length].Select(sample => sample[work]))
            );
            var longer = lengths
                .Zip(medians)
                .Skip(1)
                .Select(entry =>
                    FormattableString.Invariant($"{entry.Second / medians[0]:F2} times after {entry.First:N0}")
                );
            Bench.Report(store + name, $"{medians[0]:F2} ms after {lengths[0]:N0} rounds; {string.Join("; ", longer)}");
        }
    }

    private static async Task<double[]> SampleAsync(Line line, int length, int sample, Random random)
    {
        var session = $"/v1/sessions/{length}";
        var round = length + sample;
        var inputs = Bench.Predictions(Experts, random);
        var outcome = Bench.Number(random);
        var correction = Bench.Number(random);
        return
        [
            await Bench.SecondsAsync(async () =>
            {
                await line.SendAsync(
                    "POST",
                    $"{session}/rounds",
                    $$"""{"round":"{{round}}","predictions":{{inputs}}}"""
                );
                await line.SendAsync("PUT", $"{session}/rounds/{round}/outcome", $$"""{"outcome":{{outcome}}}""");
            }),
            await Bench.SecondsAsync(async () =>
                await line.SendAsync("PUT", $"{session}/rounds/{round - 5}/outcome", $$"""{"outcome":{{correction}}}""")
            ),
            await Bench.SecondsAsync(async () => await line.SendAsync("GET", $"{session}/regret")),
        ];
    }
}
