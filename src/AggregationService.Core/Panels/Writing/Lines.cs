using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Writing;

/// <summary>A row of a table, once it has been checked. Lines with one key sort together, by row.</summary>
internal interface ILine<T> : IComparable<T>
{
    int Row { get; }

    bool HasKeyOf(in T other);
}

/// <summary>
/// A row that asks for a forecast, once it has been checked. Lines sort by origin, series, target and row.
/// </summary>
/// <param name="Origin">The instant of its origin.</param>
/// <param name="Series">Its series' number.</param>
/// <param name="Target">The instant of its target.</param>
/// <param name="Row">Its place among the table's rows.</param>
/// <param name="Horizon">The target less the origin.</param>
/// <param name="Inputs">Its predictions; null until they are resolved.</param>
internal record struct ForecastLine(long Origin, int Series, long Target, int Row, long Horizon, RoundInputs? Inputs)
    : ILine<ForecastLine>
{
    public readonly int Shard => SlotSet.ShardOf(Series);

    public readonly int Slot => SlotSet.SlotOf(Series);

    public readonly RoundInputs Resolved => Inputs ?? throw new InvalidOperationException("The line is not resolved.");

    public readonly bool HasKeyOf(in ForecastLine other) =>
        Origin == other.Origin && Series == other.Series && Target == other.Target;

    public readonly int CompareTo(ForecastLine other) =>
        Origin != other.Origin ? Origin.CompareTo(other.Origin)
        : Series != other.Series ? Series.CompareTo(other.Series)
        : Target != other.Target ? Target.CompareTo(other.Target)
        : Row.CompareTo(other.Row);
}

/// <summary>
/// A row that reports an outcome, once it has been checked. Lines sort by series, target, date and row.
/// </summary>
/// <param name="Series">Its series' number.</param>
/// <param name="Target">The instant of its target.</param>
/// <param name="Row">Its place among the table's rows.</param>
/// <param name="Report">What it says.</param>
internal record struct OutcomeLine(int Series, long Target, int Row, Vintage Report) : ILine<OutcomeLine>
{
    public readonly int Shard => SlotSet.ShardOf(Series);

    public readonly int Slot => SlotSet.SlotOf(Series);

    // Kept in the line, so that sorting does not visit a million reports again and again.
    private long Date { get; } = Report.AsOf?.Instant ?? long.MinValue;

    public readonly bool HasKeyOf(in OutcomeLine other) =>
        Series == other.Series && Target == other.Target && Date == other.Date;

    public readonly int CompareTo(OutcomeLine other) =>
        Series != other.Series ? Series.CompareTo(other.Series)
        : Target != other.Target ? Target.CompareTo(other.Target)
        : Date != other.Date ? Date.CompareTo(other.Date)
        : Row.CompareTo(other.Row);
}

internal static class Runs
{
    /// <summary>Splits lines wherever a neighbour is not alike.</summary>
    public static IEnumerable<ArraySegment<T>> Split<T>(this ArraySegment<T> lines, Func<T, T, bool> areAlike)
    {
        var start = 0;
        for (var end = 1; end <= lines.Count; end++)
        {
            if (end == lines.Count || !areAlike(lines[start], lines[end]))
            {
                yield return lines[start..end];
                start = end;
            }
        }
    }
}
