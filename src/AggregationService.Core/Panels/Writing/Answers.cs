using AggregationService.Core.Panels.Log;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Writing;

/// <summary>
/// The forecast for each row of a table. Only the numbers are kept unless more is wanted, since a table may have a
/// million rows. Threads may fill different rows at once.
/// </summary>
internal sealed class Answers(int rows, PanelPlan plan, bool keepsWeights)
{
    private readonly int size = plan.Game.Size;
    private readonly int width = plan.Game.Size + (2 * plan.Session.Intervals.Length);
    private readonly double[] numbers = new double[(long)rows * (plan.Game.Size + (2 * plan.Session.Intervals.Length))];
    private readonly long[] horizons = new long[rows];
    private readonly double[] scales = new double[rows];
    private readonly LoggedForecast?[] details = new LoggedForecast[rows];

    // The row whose answer each row has, plus 1: its own, that of the row that it repeats, or none.
    private readonly int[] sources = new int[rows];

    public int Rows => rows;

    public bool IsEmpty => !sources.AsSpan().ContainsAnyExcept(0);

    /// <summary>Whether the row has a forecast and is the first with its series, origin and target.</summary>
    public bool IsFirst(int row) => sources[row] == row + 1;

    public long HorizonOf(int row) => horizons[row];

    /// <inheritdoc cref="LoggedForecast.Scale"/>
    public double ScaleOf(int row) => scales[row];

    public ReadOnlySpan<double> ForecastOf(int row) => numbers.AsSpan(row * width, size);

    public ReadOnlySpan<double> IntervalsOf(int row) => numbers.AsSpan((row * width) + size, width - size);

    /// <summary>The whole forecast, if weights are kept or the row has something to tell beside its numbers.</summary>
    public LoggedForecast? DetailsOf(int row) => sources[row] == 0 ? null : details[sources[row] - 1];

    /// <summary>Null for a row that has no forecast.</summary>
    public Issued? IssuedFor(int row) =>
        sources[row] - 1 is >= 0 and var source
            ? details[source]?.Issued ?? new([.. ForecastOf(source)], []) { Intervals = [.. IntervalsOf(source)] }
            : null;

    public void Set(int row, long horizon, LoggedForecast forecast)
    {
        sources[row] = row + 1;
        horizons[row] = horizon;
        scales[row] = forecast.Scale;
        forecast.Issued.Forecast.CopyTo(numbers, row * width);
        forecast.Issued.Intervals.CopyTo(numbers, (row * width) + size);
        var isRemarkable = forecast.IsLate || forecast.Issued.Screened.Length + forecast.Inputs.Skipped.Length > 0;
        details[row] = keepsWeights || isRemarkable ? forecast : null;
    }

    public void Repeat(int row, int original) => sources[row] = sources[original];
}
