namespace AggregationService.Api.Tests.Architecture;

/// <summary>
/// Each project's folders, lowest first. Code may use only its own folder and those listed before it. "." is the
/// project's root, less the files that are listed by name because they stand on top of everything.
/// </summary>
internal static class Layers
{
    public static IReadOnlyDictionary<string, string[]> ByProject { get; } =
        new Dictionary<string, string[]>
        {
            ["AggregationService.Core"] =
            [
                ".",
                "Options",
                "Reports",
                "Games",
                "Learning",
                "Algorithms/Definition",
                "Algorithms/Linear",
                "Algorithms/Parts",
                "Algorithms/Baselines",
                "Algorithms/Screening",
                "Algorithms/Weighting",
                "Algorithms/Regression",
                "Algorithms/Gradient",
                "Algorithms/Auto",
                "Algorithms/Auto/Pooled",
                "Algorithms",
                "Scoring",
                "Sessions",
                "Transfer",
                "Panels/Rows",
                "Panels/Pages",
                "Panels/Log",
                "Panels/Teaching",
                "Panels/Scores",
                "Panels/State",
                "Panels/Writing",
                "Panels/Upkeep",
                "Panels/Reading",
                "Panels/Transfer",
                "Panels",
                "Analysis/Hindsight",
                "Analysis/Backtesting",
                "Analysis",
                "CombinedForecast.cs",
                "Aggregator.cs",
                "PanelRows.cs",
                "Panel.cs",
            ],
            ["AggregationService.Tables"] =
            [
                ".",
                "Text",
                "Times",
                "Cells",
                "Formats",
                "Formats/Csv",
                "Formats/Json",
                "Formats/Parquet",
                "Formats/Workbooks",
                "Opening",
                "Writing",
                "Roles",
                "Answers",
                "Steps",
                "Panels",
            ],
            ["AggregationService.Storage"] =
            [
                "Formats",
                "Model",
                "Capacity",
                "Connections",
                "Postgres",
                "Sqlite",
                "Sessions/State",
                "Sessions/Writes",
                "Sessions",
                "Panels",
                "StorageServices.cs",
            ],
            ["AggregationService.Api"] =
            [
                "Hosting",
                "Http",
                "Json",
                "Access",
                "Documentation",
                "Tables",
                "Algorithms",
                "Rounds",
                "Sessions",
                "Scores",
                "Oracles",
                "Batches",
                "Transfer",
                "Panels",
                "Backtests",
                "Dashboard",
                "Metrics",
                "Demo",
                "Program.cs",
            ],
        };
}
