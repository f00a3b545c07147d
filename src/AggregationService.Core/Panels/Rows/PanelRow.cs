using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Rows;

/// <summary>
/// A line of a panel's table as it was sent: a forecast's inputs, a report of an outcome, or both. The lines of a long
/// table that share a series, an origin and a target make one row.
/// </summary>
internal sealed record PanelRow
{
    /// <summary>Where it first stands in the table, for messages. The header of a CSV file is row 1.</summary>
    public required int Number { get; init; }

    public required string Series { get; init; }

    /// <summary>
    /// When the forecast was made. Null in a table of outcomes, and in a history read as one step ahead.
    /// </summary>
    public Moment? Origin { get; init; }

    public required Moment Target { get; init; }

    /// <summary>Rows that share one array of names have it resolved once.</summary>
    public NamedValues? Predictions { get; init; }

    public NamedValues? Features { get; init; }

    public double? Discount { get; init; }

    public double? Weight { get; init; }

    public Observation? Outcome { get; init; }

    /// <summary>When the outcome, or its withdrawal, became known.</summary>
    public Moment? AsOf { get; init; }

    public bool Final { get; init; }

    public bool Void { get; init; }

    public bool Opens => Predictions is not null || Features is not null;

    public bool Reports => Outcome is not null || Void;
}

/// <summary>A row that was left out, or whose outcome was.</summary>
/// <param name="Row">Its number in the table; the header of a CSV file is row 1.</param>
/// <param name="Series">Its series, if that could be read.</param>
/// <param name="Detail">The cause, and what would be right.</param>
internal sealed record RowProblem(int Row, string? Series, string Detail);

/// <summary>A table of forecasts or of outcomes, read but not yet checked against a panel.</summary>
/// <param name="Rows">The rows in order of first appearance. A wide table's repeated rows all stand here.</param>
/// <param name="Problems">The rows that could not be read.</param>
internal sealed record PanelTable(IReadOnlyList<PanelRow> Rows, IReadOnlyList<RowProblem> Problems)
{
    /// <summary>The one value of each column that says what is forecast, such as a hub's <c>target</c>.</summary>
    public IReadOnlyDictionary<string, string> Task { get; init; } = new Dictionary<string, string>();
}
