using System.Globalization;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Answers;

/// <summary>What an answer holds beside the keys and the forecast.</summary>
/// <param name="IntervalLevels">The levels of the intervals in each forecast.</param>
/// <param name="WithInputs">Whether a wide table keeps all its columns, and its rows that have no forecast.</param>
internal sealed record AnswerOptions(IReadOnlyList<double> IntervalLevels, bool WithInputs);

/// <summary>
/// Writes forecasts in the shape of the table that they came from, copying its keys from their first rows.
/// </summary>
internal abstract class AnswerShape(TableScan scan)
{
    protected const string Combined = "combined";

    protected TableScan Scan => scan;

    /// <summary>
    /// Reads the table again for its keys, so its source must still be open. The caller finishes the writer.
    /// </summary>
    /// <param name="issued">The forecast that starts in the row of each number, or null. Numbers come in order.</param>
    public void Write(
        TableWriter writer,
        Func<int, Issued?> issued,
        AnswerOptions options,
        CancellationToken cancellation
    )
    {
        var keepsAllRows = Start(writer, options);
        using var rows = scan.Open(cancellation);
        while (rows.MoveToNextSound())
        {
            var forecast = issued(rows.Row);
            if (forecast is not null || keepsAllRows)
            {
                WriteRows(writer, rows, forecast, options);
            }
        }
    }

    /// <summary>The ends of each interval, named as Nixtla's libraries name them.</summary>
    protected static IEnumerable<TableColumn> IntervalColumns(string name, AnswerOptions options) =>
        from level in options.IntervalLevels
        from end in (string[])["lo", "hi"]
        select new TableColumn(
            string.Create(CultureInfo.InvariantCulture, $"{name}-{end}-{100 * level:G10}"),
            CellType.Number
        );

    protected TableColumn Copy(int column) => new(scan.Columns[column], scan.Table.TypeOf(column));

    /// <summary>Writes the header, and says whether rows without a forecast are to be written too.</summary>
    protected abstract bool Start(TableWriter writer, AnswerOptions options);

    protected abstract void WriteRows(TableWriter writer, TableRows rows, Issued? forecast, AnswerOptions options);
}
