using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Panels;

/// <summary>The keys of a wide table, and the forecast in columns named like those of its first expert.</summary>
internal sealed class WideAnswer(TableScan scan, int[] keys, WideExperts experts) : AnswerShape(scan)
{
    private readonly int size = experts.Values.Components.Shape.Size;
    private int[] copied = [];

    protected override bool Start(TableWriter writer, AnswerOptions options)
    {
        var names = Scan.Columns.Header.Names;
        copied = options.WithInputs
            ? [.. Enumerable.Range(0, names.Length).Where(column => column == 0 || names[column].Length > 0)]
            : [.. keys.Distinct().Order()];
        writer.Start([
            .. copied.Select(Copy),
            .. Enumerable.Range(0, size).Select(index => new TableColumn(NameOf(index), CellType.Number)),
            .. IntervalColumns(Combined, options),
        ]);
        return options.WithInputs;
    }

    protected override void WriteRows(TableWriter writer, TableRows rows, Issued? forecast, AnswerOptions options)
    {
        foreach (var column in copied)
        {
            writer.Text(rows.ExactText(column));
        }

        writer.Numbers(forecast?.Forecast, size);
        writer.Numbers(forecast?.Intervals, 2 * options.IntervalLevels.Count);
        writer.EndRow();
    }

    private string NameOf(int index)
    {
        var shape = experts.Values.Components.Shape;
        if (shape.IsScalar)
        {
            return Combined;
        }

        var example = experts.Names.Length > 0 ? Scan.Columns[experts.Slots[index]] : "";
        var suffix =
            experts.Names.Length > 0
            && example.StartsWith(experts.Names[0], StringComparison.OrdinalIgnoreCase)
            && !example.Contains("[#", StringComparison.Ordinal)
                ? example[experts.Names[0].Length..]
                : $"[{Components.NameOf(shape, index)}]";
        return Combined + suffix;
    }
}
