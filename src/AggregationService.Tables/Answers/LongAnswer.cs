using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Answers;

/// <summary>
/// The rows of one more model of a long table. Where the models came from the names of files, there is no column for
/// them, and the answer is a file to submit to the hub.
/// </summary>
internal sealed class LongAnswer : AnswerShape
{
    private readonly LongExperts experts;
    private readonly int[] columns;
    private readonly bool isScalar;

    public LongAnswer(TableScan scan, int[] keys, LongExperts experts)
        : base(scan)
    {
        this.experts = experts;
        isScalar = experts.Values.Components.Shape.IsScalar;
        int?[] own = [experts.Models.Column, experts.Types.Column, experts.Levels.Column];
        columns =
        [
            .. keys.Union(own.OfType<int>())
                .Union(experts.ValueColumns)
                .Where(column => !scan.Table.IsAdded(column))
                .Order(),
        ];
    }

    protected override bool Start(TableWriter writer, AnswerOptions options)
    {
        TableColumn Describe(int column) =>
            Copy(column) with
            {
                Type = experts.ValueColumns.Contains(column) ? CellType.Number : TypeOfKey(column),
            };

        writer.Start([.. columns.Select(Describe), .. IntervalColumns(Scan.Columns[experts.ValueColumns[0]], options)]);
        return false;
    }

    protected override void WriteRows(TableWriter writer, TableRows rows, Issued? forecast, AnswerOptions options)
    {
        var numbers = forecast?.Forecast ?? [];
        for (var index = 0; index < numbers.Length; index += experts.ValueColumns.Length)
        {
            foreach (var column in columns)
            {
                WriteCell(writer, rows, column, numbers, index);
            }

            writer.Numbers(forecast?.Intervals, 2 * options.IntervalLevels.Count);
            writer.EndRow();
        }
    }

    private CellType TypeOfKey(int column) =>
        column == experts.Models.Column ? CellType.Text : Scan.Table.TypeOf(column);

    private void WriteCell(TableWriter writer, TableRows rows, int column, double[] numbers, int index)
    {
        if (Array.IndexOf(experts.ValueColumns, column) is >= 0 and var place)
        {
            writer.Number(numbers[index + place]);
        }
        else if (column == experts.Models.Column)
        {
            writer.Text(experts.Models.InNames is null ? Combined : $"{Combined}[{experts.Levels.Spelling(index)}]");
        }
        else
        {
            writer.Text(
                column == experts.Levels.Column && !isScalar ? experts.Levels.Spelling(index) : rows.ExactText(column)
            );
        }
    }
}
