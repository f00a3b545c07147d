using AggregationService.Api.Documentation;
using AggregationService.Api.Rounds;

namespace AggregationService.Api.Batches;

/// <summary>Batches to try, which go on from the first round.</summary>
internal static class BatchExamples
{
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
            { "rounds": [ { "session": "{{RoundExamples.SessionId}}", "round": "2026-03-05",
                            "predictions": { "gam": 57100, "ar": 57900, "gbm": 56800 } } ] }
            """
        ),
    ];
}
