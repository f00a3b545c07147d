using System.Globalization;
using System.Text;

namespace AggregationService.Benchmarks.Panels;

/// <summary>One forecast of a night.</summary>
internal readonly record struct NightRow(int Series, int Target, double[] Predictions);

/// <summary>
/// A generated chain's sales, and five models' forecasts of them with as many digits as real ones have.
/// </summary>
internal sealed record Retailer(int Series, int Horizons)
{
    public const int Models = 5;

    private static readonly DateOnly FirstDay = new(2026, 1, 5);

    public int Forecasts => Series * Horizons;

    public static DateOnly DayOf(int night) => FirstDay.AddDays(night);

    public static string Day(int night) => DayOf(night).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public static string Name(int series) => $"store-{series:00000}";

    public static double Sales(int series, int day) =>
        Math.Round(Level(series, day) * (1 + (0.3 * Noise(series, day, 0))), 2);

    public IEnumerable<NightRow> Rows(int night) =>
        from series in Enumerable.Range(0, Series)
        from target in Enumerable.Range(night + 1, Horizons)
        select new NightRow(
            series,
            target,
            [.. Enumerable.Range(1, Models).Select(model => Prediction(series, night, target, model))]
        );

    public byte[] ForecastsCsv(int night)
    {
        var origin = Day(night);
        string[] days = [.. Enumerable.Range(night, Horizons + 1).Select(Day)];
        var text = new StringBuilder("unique_id,cutoff,ds,m1,m2,m3,m4,m5\n");
        foreach (var (series, target, predictions) in Rows(night))
        {
            text.Append(CultureInfo.InvariantCulture, $"{Name(series)},{origin},{days[target - night]}");
            Array.ForEach(predictions, prediction => text.Append(CultureInfo.InvariantCulture, $",{prediction:F2}"));
            text.Append('\n');
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }

    public byte[] OutcomesCsv(int night)
    {
        var rows = Enumerable.Range(0, Series).Select(series => OutcomeLine(series, night, Sales(series, night)));
        return Encoding.ASCII.GetBytes(string.Concat(rows.Prepend("unique_id,ds,y\n")));
    }

    public static string OutcomeLine(int series, int day, double sales) =>
        string.Create(CultureInfo.InvariantCulture, $"{Name(series)},{Day(day)},{sales}\n");

    private static double Level(int series, int day) =>
        (20 + (series % 500)) * (1 + (0.2 * Math.Sin(2 * Math.PI * day / 7)));

    // Each model sees part of the day's surprise, and has noise and a bias of its own.
    private static double Prediction(int series, int night, int target, int model)
    {
        var seen = 0.3 * Noise(series, target, 0) / (1 + model);
        var own = 0.05 * model * (Noise(series, target, model + (8 * night)) + (0.5 * Noise(series, 0, model)));
        return Math.Round(Level(series, target) * (1 + seen + own), 2);
    }

    /// <summary>Uniform between −½ and ½, and a function of its arguments alone.</summary>
    private static double Noise(int series, int day, int stream)
    {
        ReadOnlySpan<int> key = [series, day, stream];
        var hash = System.IO.Hashing.XxHash3.HashToUInt64(System.Runtime.InteropServices.MemoryMarshal.AsBytes(key));
        return ((double)hash / ulong.MaxValue) - 0.5;
    }
}
