using AggregationService.Core.Sessions;
using AggregationService.Tables.Answers;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Steps;

/// <summary>A table that has been read for a session, or for a backtest of one series.</summary>
/// <param name="Steps">The steps, in the order in which to play them.</param>
/// <param name="Forecast">What is forecast, with what the table adds to what was known.</param>
/// <param name="Reading">How it was read.</param>
/// <param name="Delay">The delay that its horizon hints at, for a backtest that was given none.</param>
/// <param name="Answer">How to write forecasts in its shape.</param>
internal sealed record StepTable(
    List<Step> Steps,
    ForecastOptions Forecast,
    TableReading Reading,
    int? Delay,
    AnswerShape Answer
)
{
    /// <summary>
    /// Writes the forecasts as one more model, <c>combined</c>, beside the table's own keys in their own spelling. It
    /// reads the table again for those, so the table's source must still be open.
    /// </summary>
    /// <param name="writer">Where to write. The caller finishes it.</param>
    /// <param name="issuedForRow">The forecast of the step whose place is that row, or null.</param>
    /// <param name="intervalLevels">The levels of the intervals in each forecast.</param>
    /// <param name="withInputs">Whether a wide table keeps all its columns, and its rows that have no forecast.</param>
    public void WriteAnswer(
        TableWriter writer,
        Func<int, Issued?> issuedForRow,
        IReadOnlyList<double> intervalLevels,
        bool withInputs,
        CancellationToken cancellation
    ) => Answer.Write(writer, issuedForRow, new AnswerOptions(intervalLevels, withInputs), cancellation);
}
