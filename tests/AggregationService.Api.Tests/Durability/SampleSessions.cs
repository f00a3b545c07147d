namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Sessions that between them use everything that is stored, with the requests that fill and continue them.
/// </summary>
internal static class SampleSessions
{
    public static IEnumerable<(JsonObject Configuration, object History, object Sequel)> All(
        IEnumerable<string> algorithms,
        int experts = 4
    )
    {
        string[] special =
        [
            """
                { "id": "intervals", "intervals": [0.8, 0.95], "prior": { "e1": 2 },
                  "discount": 0.99, "labels": { "team": "grid" } }
                """,
            """
                { "id": "quantiles", "forecast": { "kind": "quantiles", "levels": [0.1, 0.5, 0.9] },
                  "invalidPredictions": "skip", "revisions": { "policy": "preempt", "lag": 3 } }
                """,
            """
                { "id": "vector", "forecast": { "kind": "vector", "size": 3 },
                  "algorithm": { "name": "ml-poly", "perComponent": true }, "revisions": { "policy": "first" } }
                """,
            """{ "id": "classes", "forecast": { "kind": "distribution", "labels": ["0", "1", "2"] } }""",
        ];
        var plain = algorithms.Select(name => new JsonObject
        {
            ["id"] = name,
            ["forecast"] = JsonNode.Parse(
                name switch
                {
                    "halving" or "weighted-majority" or "defensive" => """{ "kind": "binary" }""",
                    "linear-pool" => """{ "kind": "quantiles", "levels": [0.1, 0.5, 0.9] }""",
                    _ => """{ "range": [0, 2] }""",
                }
            ),
            ["loss"] = new JsonObject
            {
                ["name"] = name switch
                {
                    "halving" or "weighted-majority" => "zero-one",
                    "linear-pool" => "pinball",
                    _ => "square",
                },
            },
            ["algorithm"] = new JsonObject { ["name"] = name },
        });
        foreach (var configuration in special.Select(json => JsonNode.Parse(json).AsObject()).Concat(plain))
        {
            var story = new Story(configuration, experts);
            object[] history =
            [
                .. story.Rounds(1, 36),
                story.Report(30),
                new { round = "r33", @void = true },
                story.Open(37),
                story.Open(38),
                story.Report(38),
            ];
            object[] sequel =
            [
                story.Open(39),
                story.Report(37),
                .. story.Rounds(40, 2),
                story.Report(18),
                .. story.Rounds(42, 2),
            ];
            yield return (configuration, new { rounds = history }, new { rounds = sequel });
        }
    }

    private sealed class Story(JsonObject configuration, int experts)
    {
        private readonly Random random = new(1);
        private readonly string kind = (string)configuration["forecast"]?["kind"] ?? "point";

        public IEnumerable<object> Rounds(int first, int count) =>
            Enumerable.Range(first, count).SelectMany(t => new[] { Open(t), Report(t) });

        public object Open(int t)
        {
            var predictions = Enumerable
                .Range(0, experts)
                .Where(k => k == 0 || (t + k) % 7 > 0)
                .ToDictionary(k => $"e{k}", _ => Prediction());
            if (configuration["invalidPredictions"] is not null && t % 5 == 0)
            {
                predictions["crossed"] = new[] { 3, 2, 1 };
            }

            return new
            {
                round = $"r{t}",
                predictions,
                features = (string)configuration["algorithm"]?["name"] == "aar"
                    ? new { x = random.NextDouble(), one = 1 }
                    : null,
            };
        }

        public object Report(int t) =>
            new
            {
                round = $"r{t}",
                outcome = kind switch
                {
                    "binary" or "distribution" => random.Next(2),
                    "vector" => Prediction(),
                    _ => random.NextDouble(),
                },
                asOf = t % 2 == 0 ? "2026-01-01T00:00:00Z" : null,
            };

        private object Prediction()
        {
            var draws = new[] { random.NextDouble(), random.NextDouble(), random.NextDouble() };
            return kind switch
            {
                "point" or "binary" => draws[0],
                "distribution" => draws.Select(draw => draw / draws.Sum()).ToArray(),
                _ => draws.Order().ToArray(),
            };
        }
    }
}
