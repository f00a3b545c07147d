using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Answers;

/// <summary>The keys of a wide table, and the forecast in columns named like those of its first expert.</summary>
internal sealed class WideAnswer(TableScan scan, int[] keys, WideExperts experts) : AnswerShape(scan)
{
    private readonly int size = experts.Values.Components.Shape.Size;
    private int[] copied = [];

    protected override bool Start(TableWriter writer, AnswerOptions options)
    {
        TableColumn[] added =
        [
            .. Enumerable.Range(0, size).Select(index => new TableColumn(NameOf(index), CellType.Number)),
            .. IntervalColumns(Combined, options),
        ];

        // An earlier answer's columns give way to the new ones.
        var addedNames = added.Select(column => column.Name).ToHashSet(Names.Comparer);
        var inputs = Enumerable
            .Range(0, Scan.Columns.Header.Names.Length)
            .Where(column =>
                (column == 0 || Scan.Columns[column].Length > 0) && !addedNames.Contains(Scan.Columns[column])
            );
        copied = [.. options.WithInputs ? inputs : keys.Distinct().Order()];
        writer.Start([.. copied.Select(Copy), .. added]);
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

        var general = $"{Combined}[{Components.NameOf(shape, index)}]";
        if (experts.Names is not [var first, ..])
        {
            return general;
        }

        var example = Scan.Columns[experts.Slots[index]];
        var isPattern =
            example.StartsWith(first, StringComparison.OrdinalIgnoreCase)
            && !example.Contains("[#", StringComparison.Ordinal);
        return isPattern ? Combined + example[first.Length..] : general;
    }
}
