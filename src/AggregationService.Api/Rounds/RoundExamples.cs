using AggregationService.Api.Documentation;

namespace AggregationService.Api.Rounds;

/// <summary>Bodies to try. The first of each plays a round of one session.</summary>
internal static class RoundExamples
{
    public const string SessionId = "my-first-session";
    public const string RoundKey = "2026-03-01";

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
}
