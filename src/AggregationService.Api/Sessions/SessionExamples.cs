using AggregationService.Api.Documentation;
using AggregationService.Api.Rounds;

namespace AggregationService.Api.Sessions;

/// <summary>Configurations to try.</summary>
internal static class SessionExamples
{
    public static readonly Example[] Patches =
    [
        new("labels", "Set one label and remove another", """{ "labels": { "team": "grid", "old": null } }"""),
        new(
            "algorithm",
            "Learn the log again with another algorithm",
            """{ "algorithm": { "name": "boa" }, "discount": 0.98 }"""
        ),
        new("keep", "Keep only the latest 1,000 rounds", """{ "keep": 1000 }"""),
    ];

    public static readonly Example[] Sessions =
    [
        new(
            "default",
            "Start here: point forecasts, with the default algorithm",
            $$"""{ "id": "{{RoundExamples.SessionId}}" }"""
        ),
        new(
            "guaranteed",
            "A theorem that is checked live, and prediction intervals",
            """
            { "id": "demand", "experts": ["gam", "ar", "gbm"], "algorithm": { "name": "unbounded-square" },
              "intervals": [0.8, 0.95], "labels": { "team": "grid" } }
            """
        ),
        new(
            "quantiles",
            "Quantiles, with weights for each level",
            """
            { "id": "admissions", "forecast": { "kind": "quantiles", "levels": [0.1, 0.5, 0.9] },
              "algorithm": { "name": "ml-poly", "perComponent": true } }
            """
        ),
        new(
            "classes",
            "Probabilities of classes",
            """
            { "id": "matches", "forecast": { "kind": "distribution", "labels": ["home", "draw", "away"] },
              "loss": { "name": "brier" } }
            """
        ),
    ];
}
