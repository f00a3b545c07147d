using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Answers;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Panels;

/// <summary>A table that has been read for a panel.</summary>
/// <param name="Table">Its rows and problems.</param>
/// <param name="Forecast">What is forecast, with what the table adds to what was known.</param>
/// <param name="Reading">How it was read.</param>
/// <param name="Answer">How to write forecasts in its shape; null for a table of outcomes.</param>
internal sealed record PanelReading(
    PanelTable Table,
    ForecastOptions Forecast,
    TableReading Reading,
    AnswerShape? Answer
)
{
    /// <summary>
    /// Writes the forecasts as one more model, <c>combined</c>, beside the table's own keys in their own spelling. It
    /// reads the table again for those, so the table's source must still be open.
    /// </summary>
    /// <param name="writer">Where to write. The caller finishes it.</param>
    /// <param name="issued">The forecast for the row at each index of <see cref="Table"/>, or null.</param>
    /// <param name="intervalLevels">The levels of the intervals in each forecast.</param>
    /// <param name="withInputs">Whether a wide table keeps all its columns, and its rows that have no forecast.</param>
    public void WriteAnswer(
        TableWriter writer,
        Func<int, Issued?> issued,
        IReadOnlyList<double> intervalLevels,
        bool withInputs = false,
        CancellationToken cancellation = default
    )
    {
        var answer = Answer ?? throw new InvalidOperationException("A table of outcomes has no answer.");
        var next = 0;
        Issued? StartingIn(int row)
        {
            Issued? forecast = null;
            for (; next < Table.Rows.Count && Table.Rows[next].Number <= row; next++)
            {
                forecast ??= issued(next);
            }

            return forecast;
        }

        answer.Write(writer, StartingIn, new AnswerOptions(intervalLevels, withInputs), cancellation);
    }
}
