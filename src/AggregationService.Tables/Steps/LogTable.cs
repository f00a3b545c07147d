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

    private IEnumerable<TableColumn> Numbers(string name, bool isSingle) =>
        isSingle
            ? [Number(name)]
            : Enumerable.Range(0, shape.Size).Select(index => Number($"{name}[{Components.NameOf(shape, index)}]"));

    private IEnumerable<TableColumn> Columns() =>
        [
            Text("round"),
            .. session.Experts.Names.SelectMany(name =>
                Numbers(ColumnNames.IsReserved(name) ? ColumnNames.ExpertPrefix + name : name, shape.IsScalar)
            ),
            .. session.Features.Names.Select(name => Number(ColumnNames.FeaturePrefix + name)),
            .. shape.Labels is null ? Numbers("outcome", shape.Kind != ForecastKind.Vector) : [Text("outcome")],
            Text("asOf"),
            Text("final"),
            Text("void"),
            Number("discount"),
            Number("weight"),
            .. Numbers($"{ColumnNames.IssuedPrefix}forecast", shape.IsScalar),
        ];

    private void WriteRow(Step step, Round? opened)
    {
        writer.Text(step.Round);
        var next = 0;
        for (var expert = 0; expert < session.Experts.Count; expert++)
        {
            var isPresent =
                opened is not null && next < opened.Inputs.Present.Length && opened.Inputs.Present[next] == expert;
            writer.Numbers(
                isPresent ? opened!.Inputs.Predictions.AsSpan(next * shape.Size, shape.Size) : [],
                shape.Size
            );
            next += isPresent ? 1 : 0;
        }

        writer.Numbers(step.Features?.Values, session.Features.Count);
        if (step.Outcome?.Label is { } label)
        {
            writer.Text(label);
        }
        else
        {
            writer.Numbers(step.Outcome?.Numbers, shape.Kind == ForecastKind.Vector ? shape.Size : 1);
        }

        writer.Text(step.AsOf?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFZ", CultureInfo.InvariantCulture));
        writer.Text(step.Final ? "true" : null);
        writer.Text(step.Void ? "true" : null);
        writer.Number(step.Discount ?? double.NaN);
        writer.Number(step.Weight ?? double.NaN);
        writer.Numbers(opened?.Issued.Forecast, shape.Size);
        writer.EndRow();
    }
}
