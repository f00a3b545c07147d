using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Demo;

/// <summary>
/// Weekly cases over two winters, forecast as quantiles. Each count is first reported too low, and revised two weeks
/// later.
/// </summary>
internal static class RevisedQuantiles
{
    private const int Weeks = 100;
    private const int RevisionLag = 2;

    private static readonly double[] Levels = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];

    public static DemoSession Session { get; } =
        new(
            "demo-revised-quantiles",
            "cases are first reported too low",
            new()
            {
                Forecast = new() { Kind = ForecastKind.Quantiles, Levels = Levels },
            },
            () => Enumerable.Range(0, Weeks).SelectMany(Week)
        );

    private static IEnumerable<Step> Week(int week)
    {
        double[] Quantiles(double centre, string expert, double error, double spread) =>
            Array.ConvertAll(Levels, level =>
                Math.Round(centre * Math.Exp((error * Noise.Gaussian(expert, week)) + (spread * Noise.Quantile(level))))
            );
        yield return new Step
        {
            Round = Key(week),
            Predictions = NamedValues.Of(
                new Dictionary<string, double[]?>
                {
                    ["mechanistic"] = Quantiles(Expected(week), "mechanistic", 0.14, 0.14),
                    ["statistical"] = Quantiles(Expected(week), "statistical", 0.16, 0.2),
                    ["last-report"] = Quantiles(FirstReport(week - 1), "last-report", 0, 0.2),
                    ["last-season"] = Quantiles(Cases(week - 52), "last-season", 0, 0.3),
                }
            ),
            Outcome = week < Weeks - 1 ? Observation.Of(FirstReport(week)) : null,
        };
        if (week >= RevisionLag)
        {
            yield return new Step
            {
                Round = Key(week - RevisionLag),
                Outcome = Observation.Of(Cases(week - RevisionLag)),
                Final = true,
            };
        }
    }

    private static string Key(int week) =>
        new DateOnly(2023, 9, 2).AddDays(7 * week).ToString("O", CultureInfo.InvariantCulture);

    private static double Expected(int week)
    {
        double Wave(double peak, double height) => height * Math.Exp(-Math.Pow((week - peak) / 9, 2));
        return 300 + Wave(-31, 1500) + Wave(19, 1900) + Wave(73, 2600);
    }

    private static double Cases(int week) =>
        Math.Round(Expected(week) * Math.Exp(0.06 * Noise.Gaussian("cases", week)));

    private static double FirstReport(int week) =>
        Math.Round(Cases(week) * (0.9 + (0.03 * Noise.Gaussian("reported", week))));
}
