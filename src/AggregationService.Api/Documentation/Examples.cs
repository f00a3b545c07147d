namespace AggregationService.Api.Documentation;

/// <summary>A request body to try.</summary>
internal sealed record Example(string Name, string Summary, string Json);

/// <summary>The first example of each route, taken in the order of the page, plays a round of one session.</summary>
internal static class Examples
{
    public const string SessionId = "my-first-session";
    public const string RoundKey = "2026-03-01";

    public static readonly Example[] Sessions =
    [
        new("default", "Start here: point forecasts, with the default algorithm", $$"""{ "id": "{{SessionId}}" }"""),
        new(
            "guaranteed",
            "A theorem that is checked live, and prediction intervals",
            """
            { "id": "demand", "experts": ["gam", "ar", "gbm"], "algorithm": { "name": "unbounded-square" }, "intervals": [0.8, 0.95], "labels": { "team": "grid" } }
            """
        ),
        new(
            "quantiles",
            "Quantiles, with weights for each level",
            """
            { "id": "admissions", "forecast": { "kind": "quantiles", "levels": [0.1, 0.5, 0.9] }, "algorithm": { "name": "ml-poly", "perComponent": true } }
            """
        ),
        new(
            "classes",
            "Probabilities of classes",
            """
            { "id": "matches", "forecast": { "kind": "distribution", "labels": ["home", "draw", "away"] }, "loss": { "name": "brier" } }
            """
        ),
    ];

    public static readonly Example[] Rounds =
    [
        new(
            "point",
            "Three experts' predictions",
            $$"""{ "round": "{{RoundKey}}", "predictions": { "gam": 61000, "ar": 60400, "gbm": 62300 } }"""
        ),
        new(
            "absent",
            "An absent expert, and a discount",
            """{ "round": "2026-03-02", "predictions": { "gam": 59800, "ar": 60100, "gbm": null }, "discount": 0.9 }"""
        ),
    ];

    public static readonly Example[] Outcomes =
    [
        new("first", "The outcome", """{ "outcome": 60950 }"""),
        new(
            "correction",
            "A dated correction, which a slow retry cannot undo",
            """{ "outcome": 61020, "asOf": "2026-03-09T06:00:00Z", "final": true }"""
        ),
    ];

    public static readonly Example[] Batches =
    [
        new(
            "history",
            "Two rounds with their outcomes, then a correction",
            """
            { "rounds": [
                { "round": "2026-03-03", "predictions": { "gam": 58200, "ar": 59900, "gbm": 58900 }, "outcome": 58350 },
                { "round": "2026-03-04", "predictions": { "gam": 57600, "ar": 58500, "gbm": 56400 }, "outcome": 57700 },
                { "round": "2026-03-03", "outcome": 58410 } ] }
            """
        ),
    ];

    public static readonly Example[] SharedBatches =
    [
        new(
            "round",
            "A step that names its session",
            $$"""
            { "rounds": [ { "session": "{{SessionId}}", "round": "2026-03-05", "predictions": { "gam": 57100, "ar": 57900, "gbm": 56800 } } ] }
            """
        ),
    ];
}
