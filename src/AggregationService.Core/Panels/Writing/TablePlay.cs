using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;

namespace AggregationService.Core.Panels.Writing;

/// <summary>How a table is to be played.</summary>
internal sealed record PlayOptions
{
    /// <summary>Whether one bad row refuses the table.</summary>
    public bool IsStrict { get; init; }

    public bool KeepsWeights { get; init; }

    /// <summary>Told the share of the table's forecasts that are done, after each origin.</summary>
    public Action<double>? Progress { get; init; }
}

/// <summary>What a table did.</summary>
/// <param name="Table">The table.</param>
/// <param name="Answers">The forecast for each of its rows.</param>
/// <param name="Outcomes">What became of its outcomes.</param>
/// <param name="Problems">The rows that were left out.</param>
/// <param name="Notes">What else its sender should know.</param>
/// <param name="Calendar">The panel's calendar after it.</param>
/// <param name="Experts">The panel's experts after it, by index.</param>
/// <param name="Features">The panel's features after it, by index.</param>
internal sealed record PlayResult(
    PanelTable Table,
    Answers Answers,
    OutcomeCounts Outcomes,
    IReadOnlyList<RowProblem> Problems,
    IReadOnlyList<string> Notes,
    PanelCalendar Calendar,
    string[] Experts,
    string[] Features
)
{
    public Moment OriginOf(int row) => Calendar.Plain(TimeIntake.OriginOf(Table.Rows[row], Calendar));

    public Moment TargetOf(int row) => Calendar.Plain(Table.Rows[row].Target);
}

/// <summary>Plays a table of forecasts, of outcomes or of both into a panel.</summary>
internal static class TablePlay
{
    /// <summary>
    /// The outcomes are stored first, and wait until an origin may know them. Then each origin is forecast in turn.
    /// </summary>
    public static PlayResult Play(this PanelState panel, PanelTable table, PlayOptions options)
    {
        var remarks = new Remarks(table);
        TimeIntake.Settle(panel, table);
        var duplicates = new Duplicates(table, remarks);
        var (forecasts, outcomes) = new Intake(panel, table, remarks).Run(duplicates);
        if (options.IsStrict)
        {
            remarks.RequireNoProblem();
        }

        var counts = new OutcomeRecorder(panel, table, remarks).Record(outcomes);
        var answers = new Answers(forecasts.Length > 0 ? table.Rows.Count : 0, panel.Plan, options.KeepsWeights);
        var forecaster = new OriginForecaster(panel, table, answers, remarks);
        foreach (
            var ofOrigin in new ArraySegment<ForecastLine>(forecasts).Split(
                (left, right) => left.Origin == right.Origin
            )
        )
        {
            forecaster.Run(ofOrigin);
            options.Progress?.Invoke((double)(ofOrigin.Offset + ofOrigin.Count) / forecasts.Length);
        }

        duplicates.Repeats.ForEach(repeat => answers.Repeat(repeat.Row, repeat.Original));
        if (answers.IsEmpty && counts.Taken() == 0)
        {
            throw remarks.NoGoodRow();
        }

        if (options.IsStrict)
        {
            remarks.RequireNoProblem();
        }

        if (forecaster.LateRows > 0)
        {
            remarks.Notes.Add(
                $"{forecaster.LateRows} new rows have an origin before the panel's latest, {panel.Head.LatestOrigin}. "
                    + "The learners know too much by now, "
                    + "so these got the prior-weighted mean. Send tables in order of "
                    + "origin; DELETE forecasts?origin= withdraws the latest one if it was mistyped."
            );
        }

        var head = panel.Head;
        return new PlayResult(
            table,
            answers,
            counts,
            remarks.Problems,
            remarks.Notes,
            panel.Calendar,
            head.Experts.Names,
            head.Features.Names
        );
    }
}
