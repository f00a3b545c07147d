using AggregationService.Api.Documentation;

namespace AggregationService.Api.Panels;

/// <summary>
/// What Swagger UI offers to try. In the order of the page, each works on what those before it leave.
/// </summary>
internal static class PanelExamples
{
    public const string Id = "example-stores";
    public const string Origin = "2026-03-01";

    public const string Forecasts = """
        series,origin,target,ets,lgbm
        north,2026-03-01,2026-03-02,10,12
        north,2026-03-01,2026-03-03,11,14
        south,2026-03-01,2026-03-02,205,190
        south,2026-03-01,2026-03-03,210,NA
        """;

    public const string Outcomes = """
        series,target,outcome
        north,2026-03-02,11.5
        south,2026-03-02,193
        """;

    public static readonly Example[] Panels =
    [
        new("points", "Numbers, under the default algorithm", $$"""{ "id": "{{Id}}" }"""),
        new(
            "late",
            "Daily data whose outcomes take two days to arrive, with intervals",
            """{ "id": "example-late-stores", "unit": "day", "lag": 2, "intervals": [0.8, 0.95], "keep": 730 }"""
        ),
        new(
            "hub",
            "A forecast hub's quantiles",
            """{ "id": "example-hub", "forecast": { "kind": "quantiles", "levels": [0.025, 0.25, 0.5, 0.75, 0.975] } }"""
        ),
    ];

    public static readonly Example[] Patches =
    [
        new("labels", "Set a label", """{ "labels": { "team": "retail" } }"""),
        new("keep", "Keep two years of daily origins", """{ "keep": 730 }"""),
        new("algorithm", "Learn the log again with another algorithm", """{ "algorithm": { "name": "ml-poly" } }"""),
    ];
}
