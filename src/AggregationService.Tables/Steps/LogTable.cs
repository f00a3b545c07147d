using System.Globalization;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Steps;

/// <summary>
/// Writes a log as a wide table with a row for each step, in the order in which things became known, so that it imports
/// to the same forecasts.
/// </summary>
internal sealed class LogTable(Session session, TableWriter writer)
{
    private readonly Shape shape = session.Plan.Game.Shape;

    public static void Write(TableWriter writer, Session session, IEnumerable<Round> rounds)
    {
        var table = new LogTable(session, writer);
        writer.Start([.. table.Columns()]);

        // A step that opens a round comes before the next round is read, so the latest one is its own.
        Round? latest = null;
        IEnumerable<Round> Remembered()
        {
            foreach (var round in rounds)
            {
                latest = round;
                yield return round;
            }
        }

        foreach (var step in LogSteps.Of(session, Remembered()))
        {
            table.WriteRow(step, step.Opens ? latest : null);
        }
    }

    private static TableColumn Text(string name) => new(name) { IsAlwaysText = true };

    private static TableColumn Number(string name) => new(name, CellType.Number);

    private IEnumerable<TableColumn> Columns() =>
        [
            Text("round"),
            .. session.Experts.Names.SelectMany(name => ShapeColumns.OfExpert(name, shape)),
            .. session.Features.Names.Select(name => Number(ColumnNames.FeaturePrefix + name)),
            .. ShapeColumns.OfOutcome(shape),
            Text("asOf"),
            Text("final"),
            Text("void"),
            Number("discount"),
            Number("weight"),
            .. ShapeColumns.OfForecast($"{ColumnNames.IssuedPrefix}forecast", shape),
        ];

    private void WriteRow(Step step, Round? opened)
    {
        writer.Text(step.Round);
        var inputs = opened?.Inputs;
        ShapeColumns.WriteByExpert(
            writer,
            session.Experts.Count,
            inputs?.Present ?? [],
            inputs?.Predictions ?? [],
            shape.Size
        );
        writer.Numbers(step.Features?.Values, session.Features.Count);
        ShapeColumns.WriteOutcome(writer, step.Outcome, shape);
        writer.Text(step.AsOf?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFZ", CultureInfo.InvariantCulture));
        writer.Text(step.Final ? "true" : null);
        writer.Text(step.Void ? "true" : null);
        writer.Number(step.Discount ?? double.NaN);
        writer.Number(step.Weight ?? double.NaN);
        writer.Numbers(opened?.Issued.Forecast, shape.Size);
        writer.EndRow();
    }
}
