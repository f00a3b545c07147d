using AggregationService.Core.Games;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Writing;

namespace AggregationService.Tables.Roles;

/// <summary>The columns in which a wide table has predictions, forecasts and outcomes of some kind.</summary>
internal static class ShapeColumns
{
    public static IEnumerable<TableColumn> OfForecast(string name, Shape shape) => Numbers(name, shape, shape.IsScalar);

    /// <summary>An expert whose name would be taken for another column's is marked as one.</summary>
    public static IEnumerable<TableColumn> OfExpert(string name, Shape shape) =>
        OfForecast(ColumnNames.IsReserved(name) ? ColumnNames.ExpertPrefix + name : name, shape);

    public static IEnumerable<TableColumn> OfOutcome(Shape shape) =>
        shape.Labels is null
            ? Numbers("outcome", shape, isSingle: shape.Kind != ForecastKind.Vector)
            : [new("outcome") { IsAlwaysText = true }];

    public static void WriteOutcome(TableWriter writer, Observation? outcome, Shape shape)
    {
        if (outcome?.Label is { } label)
        {
            writer.Text(label);
        }
        else
        {
            writer.Numbers(outcome?.Numbers, shape.Kind == ForecastKind.Vector ? shape.Size : 1);
        }
    }

    /// <summary>Writes some numbers for each expert, and empty cells for those who are not present.</summary>
    public static void WriteByExpert(TableWriter writer, int experts, int[] present, double[] numbers, int size)
    {
        for (var expert = 0; expert < experts; expert++)
        {
            var position = Array.BinarySearch(present, expert);
            writer.Numbers(position < 0 ? [] : numbers.AsSpan(position * size, size), size);
        }
    }

    private static IEnumerable<TableColumn> Numbers(string name, Shape shape, bool isSingle) =>
        isSingle
            ? [new(name, CellType.Number)]
            : Enumerable
                .Range(0, shape.Size)
                .Select(index => new TableColumn($"{name}[{Components.NameOf(shape, index)}]", CellType.Number));
}
