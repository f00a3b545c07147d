using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Demo;

/// <summary>
/// A daily demand that drops for good. The models fitted on the past stay too high, and the best expert changes twice.
/// </summary>
internal static class RegimeChange
{
    private const int Days = 240;
    private const int Drop = 90;
    private const int Refit = 155;

    public static DemoSession Session { get; } =
        new(
            "demo-regime-change",
            "demand drops in April",
            new()
            {
                Algorithm = new("ml-poly"),
                Discount = 0.97,
                Intervals = [0.8, 0.95],
            },
            () => Enumerable.Range(0, Days).Select(Day)
        );

    private static Step Day(int day)
    {
        double Near(double centre, string expert, double error) =>
            Math.Round(centre + (error * Noise.Gaussian(expert, day)), 1);
        return new Step
        {
            Round = new DateOnly(2025, 1, 1).AddDays(day).ToString("O", CultureInfo.InvariantCulture),
            Predictions = NamedValues.Of(
                new Dictionary<string, double>
                {
                    ["seasonal"] = Near(Usual(day), "seasonal", 3),
                    ["adaptive"] = Near(Usual(day) - Shortfall(day - 2), "adaptive", 16),
                    ["refitted"] = Near(
                        Usual(day) - (day < Refit ? 0 : Shortfall(day)),
                        "refitted",
                        day < Refit ? 20 : 3
                    ),
                    ["last-week"] = Demand(day - 7),
                }
            ),
            Outcome = day < Days - 1 ? Observation.Of(Demand(day)) : null,
        };
    }

    private static double Usual(int day) => 600 + (30 * Math.Cos(day / 38.0)) + (22 * Math.Sin(2 * Math.PI * day / 21));

    private static double Shortfall(int day) => 60 * Math.Clamp((day - Drop) / 8.0, 0, 1);

    private static double Demand(int day) =>
        Math.Round(Usual(day) - Shortfall(day) + (8 * Noise.Gaussian("demand", day)), 1);
}
