using System.Collections.Concurrent;
using AggregationService.Core;

namespace AggregationService.Api.Tests.Replicas;

/// <summary>A request that must succeed, however it gets there. Returns the reply's body.</summary>
internal delegate Task<JsonNode> Delivery(HttpMethod method, string path, object body);

/// <summary>
/// Plays rounds of one session from many writers, notes what was acknowledged, and holds the service to it.
/// </summary>
internal sealed class Ledger(string path)
{
    private const string Algorithm = "ml-poly";

    private readonly ConcurrentDictionary<string, Entry> entries = new();

    public string Path => path;

    public int Count => entries.Count;

    public static async Task<Ledger> CreateAsync(Client client) =>
        new(await client.CreateAsync(new { algorithm = new { name = Algorithm } }));

    public static Delivery Through(Client client) =>
        async (method, path, body) => (await client.SendAsync(method, path, body)).Ok();

    /// <summary>
    /// Plays the round with this number, which also seeds it. Some outcomes come with their round, and some are
    /// corrected.
    /// </summary>
    public async Task PlayAsync(int number, Delivery deliver)
    {
        var random = new Random(number);
        var round = $"round-{number}";
        var level = 100 * random.NextDouble();
        var predictions = new Dictionary<string, double>
        {
            ["a"] = level + random.NextDouble(),
            ["b"] = level - (2 * random.NextDouble()),
            ["c"] = level + 1,
        };
        double[] outcomes = number % 5 == 4 ? [level + 3, level] : [level];
        var isBatch = number % 7 == 6 && outcomes.Length == 1;
        var issued = isBatch
            ? (
                await deliver(
                    HttpMethod.Post,
                    $"{path}/batch",
                    new
                    {
                        rounds = new[]
                        {
                            new
                            {
                                round,
                                predictions,
                                outcome = level,
                            },
                        },
                    }
                )
            )["rounds"][0]
            : await deliver(HttpMethod.Post, $"{path}/rounds", new { round, predictions });
        foreach (var (revision, outcome) in outcomes.Index().Where(_ => !isBatch))
        {
            await deliver(
                HttpMethod.Put,
                $"{path}/rounds/{round}/outcome",
                new { outcome, asOf = DateTimeOffset.UnixEpoch.AddDays(revision) }
            );
        }

        entries[round] = new Entry(round, (int)issued["index"], predictions, (double)issued["forecast"], outcomes);
    }

    /// <summary>
    /// The log holds just what was acknowledged, once; the scores are its sums; the learner is where a fresh run ends.
    /// </summary>
    public async Task VerifyAsync(Client client)
    {
        var expected = entries.Values.OrderBy(entry => entry.Index).ToList();
        var stored = await ReadLogAsync(client);
        Assert.Equal(Enumerable.Range(1, expected.Count), expected.Select(entry => entry.Index));
        Assert.Equal(
            expected.Select(entry => (entry.Round, entry.Forecast)),
            stored.Select(round => ((string)round["round"], (double)round["forecast"]))
        );
        Assert.Equal(
            expected.Select(entry => entry.Outcomes),
            stored.Select(round => round["outcomes"].AsArray().Select(report => (double)report["outcome"]).ToArray())
        );

        var scores = (await client.GetAsync($"{path}/regret")).Ok();
        var loss = expected.Sum(entry => Math.Pow(entry.Forecast - entry.Outcomes[^1], 2));
        Assert.Equal((expected.Count, 0), ((int)scores["rounds"], (int)scores["openRounds"]));
        Assert.Equal(loss, (double)scores["loss"], 1e-9 * loss);

        var fresh = new Aggregator(new() { Algorithm = new(Algorithm) });
        expected.ForEach(entry => fresh.Report(fresh.Forecast(entry.Predictions).Round, entry.Outcomes[^1]));
        var predictions = new Dictionary<string, double>
        {
            ["a"] = 1,
            ["b"] = 10,
            ["c"] = 100,
        };
        Assert.Equal(
            fresh.Forecast(predictions).Value,
            (double)(await client.PostAsync($"{path}/preview", new { predictions })).Ok()["forecast"]
        );
    }

    private async Task<List<JsonNode>> ReadLogAsync(Client client)
    {
        var rounds = new List<JsonNode>();
        for (var query = ""; query is not null; )
        {
            var page = (await client.GetAsync($"{path}/rounds{query}")).Ok();
            rounds.AddRange(page["rounds"].AsArray());
            query = page["next"] is { } next ? $"?cursor={next}" : null;
        }

        return rounds;
    }

    private sealed record Entry(
        string Round,
        int Index,
        Dictionary<string, double> Predictions,
        double Forecast,
        double[] Outcomes
    );
}
