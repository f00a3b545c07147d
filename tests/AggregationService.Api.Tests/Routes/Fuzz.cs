using System.Text;
using System.Text.RegularExpressions;

namespace AggregationService.Api.Tests.Routes;

/// <summary>Valid requests, and seeded ways to spoil them.</summary>
internal static partial class Fuzz
{
    public static readonly (string Configuration, string Step)[] Samples =
    [
        (
            """
            { "intervals": [0.8], "prior": { "a": 2 }, "discount": 0.9, "labels": { "x": "y" },
              "revisions": { "policy": "preempt", "lag": 2, "alpha": 0.5, "offsets": { "a": 1 } } }
            """,
            """
            { "round": "KEY", "predictions": { "a": 1, "b": 2.5 },
              "discount": 0.5, "weight": 2, "outcome": 3, "asOf": "2026-01-01T00:00:00Z", "final": true }
            """
        ),
        (
            """
            { "forecast": { "kind": "quantiles", "levels": [0.1, 0.9] },
              "invalidPredictions": "skip", "algorithm": { "name": "hedge", "eta": 0.1, "perComponent": true } }
            """,
            """{ "round": "KEY", "predictions": { "a": [1, 2], "b": null, "c": [0, 4] }, "outcome": 3 }"""
        ),
        (
            """
            { "experts": ["a", "b"], "forecast": { "kind": "distribution", "labels": ["H", "A"] },
              "loss": { "name": "log", "floor": 0.001 } }
            """,
            """{ "round": "KEY", "predictions": { "a": [0.5, 0.5], "b": [1, 0] }, "outcome": "H", "void": false }"""
        ),
        (
            """
            { "forecast": { "kind": "vector", "size": 2, "weights": [1, 2] },
              "algorithm": { "name": "unbounded-square" } }
            """,
            """{ "round": "KEY", "predictions": { "a": [1, 2], "b": [3, 4] }, "outcome": [2, 2] }"""
        ),
        (
            """
            { "forecast": { "range": [0, 9] },
              "algorithm": { "name": "kernel-aar", "a": 1, "window": 8, "kernel": { "name": "polynomial", "degree": 3,
              "offset": 1 } } }
            """,
            """{ "round": "KEY", "features": { "x": 1, "y": 2 }, "outcome": 3 }"""
        ),
    ];

    private static readonly string[] Tokens =
    [
        "null",
        "true",
        "0",
        "-0",
        "-1",
        "0.5",
        "1e50",
        "-1e50",
        "1e-50",
        "5e-324",
        "1e308",
        "1e999",
        "NaN",
        "-Infinity",
        "\"NA\"",
        "2147483648",
        "9223372036854775808",
        "[]",
        "{}",
        "[null]",
        "[[1]]",
        """{"a":{}}""",
        "\"\"",
        "\" \"",
        "\"a\"",
        "\"\\u0000\"",
        "\"\\ud800\"",
        "\"\\uffff\"",
        "\"name\"",
        "\"0001-01-01T00:00:00+14:00\"",
        $"\"{new string('x', 3000)}\"",
    ];

    public static byte[] Mangle(string json, Random random)
    {
        if (random.Next(5) == 0)
        {
            var bytes = Encoding.UTF8.GetBytes(json);
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            return random.Next(2) == 0 ? bytes : bytes[..random.Next(bytes.Length)];
        }

        for (var changes = random.Next(3); changes > 0; changes--)
        {
            var parts = Part().Matches(json);
            var part = parts[random.Next(parts.Count)];
            json = json[..part.Index] + Tokens[random.Next(Tokens.Length)] + json[(part.Index + part.Length)..];
        }

        return Encoding.UTF8.GetBytes(json);
    }

    [GeneratedRegex("""\[[^\[\]{}]*\](?=,)|"[^"]*"|-?\d[\d.e-]*|true|false|null""")]
    private static partial Regex Part();
}
