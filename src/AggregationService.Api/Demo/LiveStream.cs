using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Demo;

/// <summary>A stream with no end, in which three sensors take turns at being the accurate one.</summary>
internal static class LiveStream
{
    private const int FirstRounds = 120;
    private const int Turn = 45;

    private static readonly string[] Sensors = ["north", "east", "south"];

    public static DemoSession Session { get; } =
        new(
            "demo-live",
            "a new round every two seconds",
            new()
            {
                Algorithm = new("ml-poly"),
                Discount = 0.9,
                Intervals = [0.9],
            },
            () => Enumerable.Range(0, FirstRounds).SelectMany(opened => After(opened))
        );

    /// <summary>The steps that settle the latest round and open the next. Sent twice, they count once.</summary>
    public static Step[] After(long opened) =>
        opened == 0
            ? [Open(1)]
            : [new() { Round = Key(opened), Outcome = Observation.Of(Reading(opened)) }, Open(opened + 1)];

    private static Step Open(long round) =>
        new()
        {
            Round = Key(round),
            Predictions = NamedValues.Of(
                Sensors.Select(
                    (sensor, place) =>
                        KeyValuePair.Create(
                            sensor,
                            Math.Round(
                                Signal(round)
                                    + (
                                        (round / Turn % Sensors.Length == place ? 0.2 : 1.6)
                                        * Noise.Gaussian(sensor, round)
                                    ),
                                2
                            )
                        )
                )
            ),
        };

    private static string Key(long round) => round.ToString(CultureInfo.InvariantCulture);

    private static double Signal(long round) => 20 + (5 * Math.Sin(round / 11.0)) + (2 * Math.Sin(round / 4.3));

    private static double Reading(long round) =>
        Math.Round(Signal(round) + (0.4 * Noise.Gaussian("reading", round)), 2);
}
