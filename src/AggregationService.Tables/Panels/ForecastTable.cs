using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Panels;

/// <summary>
/// Writes what a panel issued as a wide table, with the current outcomes. It reads back as a history, since the columns
/// of what was issued are passed over.
/// </summary>
internal sealed class ForecastTable(PanelState panel, TableWriter writer)
{
    private readonly Shape shape = panel.Plan.Game.Shape;
    private readonly string[] experts = panel.Head.Experts.Names;
    private readonly double[] levels = panel.Plan.Session.Intervals;

    public void Write(IEnumerable<ListedForecast> forecasts)
    {
        writer.Start([.. Columns()]);
        foreach (var listed in forecasts)
        {
            WriteRow(listed);
        }
    }

    private static TableColumn Number(string name) => new(name, CellType.Number);

    private IEnumerable<TableColumn> Columns()
    {
        var time = panel.Head.Unit switch
        {
            TimeUnit.Step => CellType.Whole,
            _ when panel.Head.LatestOrigin?.Kind == MomentKind.Zoned => CellType.Instant,
            TimeUnit.Day or TimeUnit.Month => CellType.Date,
            _ => CellType.Clock,
        };
        const string Issued = ColumnNames.IssuedPrefix;
        return
        [
            new("series") { IsAlwaysText = true },
            new("origin", time),
            new("target", time),
            new("horizon", CellType.Whole),
            .. experts.SelectMany(name => ShapeColumns.OfExpert(name, shape)),
            .. panel.Head.Features.Names.Select(name => Number(ColumnNames.FeaturePrefix + name)),
            .. ShapeColumns.OfOutcome(shape),
            .. ShapeColumns.OfForecast($"{Issued}forecast", shape),
            .. levels.SelectMany(
                level => (string[])["lower", "upper"],
                (level, end) => Number($"{Issued}{end}[{RefusalException.Show(level)}]")
            ),
            .. experts.Select(name => Number($"{Issued}weight[{name}]")),
        ];
    }

    private void WriteRow(ListedForecast listed)
    {
        var inputs = listed.Forecast.Inputs;
        var issued = listed.Forecast.Issued;
        writer.Text(listed.Series);
        writer.Time(listed.Times.Origin);
        writer.Time(listed.Times.Target);
        writer.Text(listed.Times.Horizon.ToString(CultureInfo.InvariantCulture));
        WriteByExpert(inputs.Present, inputs.Predictions, shape.Size);
        writer.Numbers(inputs.Features, panel.Head.Features.Count);
        ShapeColumns.WriteOutcome(writer, listed.Outcome is { } outcome ? shape.Decode(outcome) : null, shape);
        writer.Numbers(issued.Forecast, shape.Size);
        writer.Numbers(issued.Intervals, 2 * levels.Length);
        WriteByExpert(inputs.Present, issued.Weights, size: 1);
        writer.EndRow();
    }

    private void WriteByExpert(int[] present, double[] numbers, int size) =>
        ShapeColumns.WriteByExpert(writer, experts.Length, present, numbers, size);
}
