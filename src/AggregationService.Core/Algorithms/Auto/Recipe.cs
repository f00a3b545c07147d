using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// What <c>auto</c> is made of. Stored sessions name their version, so version 1, which includes every constant in this
/// folder, never changes: a better recipe becomes version 2. The constants are all memories in rounds, or pure ratios.
/// </summary>
internal static class Recipe
{
    public const long Latest = 1;

    public const int MeanMember = 0;
    public const int MedianMember = 1;

    /// <summary>
    /// The first members are the mean, the median and ML-Poly. They stay uncorrected, as the yardsticks of the
    /// guarantee.
    /// </summary>
    public const int Baselines = 3;

    /// <summary>
    /// Past this many experts the regressions drop their matrices. Each component has its own under
    /// <c>perComponent</c>.
    /// </summary>
    public const int MostRegressed = 100;
    public const int MostRegressedPerComponent = 32;

    /// <summary>
    /// A relative difference that is only rounding. Learners that have no scale would take it for a signal.
    /// </summary>
    public const double Rounding = 1e-13;

    // Corrections keep thirteen numbers for each component, which is too much state for a whole image or grid.
    private const int MostCorrected = 10_000;

    public static Learner[] Members(Game game, int mostRegressed) =>
        [
            new Mean(),
            new Median(game),
            new FadingPoly(memory: 1),
            new FadingPoly(memory: 0.75),
            new InverseLoss(memory: 0.98),
            new InverseLoss(memory: 0.8),
            .. game.Kind == ForecastKind.Point ? Regressions(mostRegressed) : [],
        ];

    /// <summary>
    /// A slow bias, a fast one, and the calendar's cycles in daily, monthly, hourly and half-hourly rounds.
    /// </summary>
    public static Corrector? Corrector(Game game) =>
        game.Kind switch
        {
            ForecastKind.Point => Corrector(game, [7, 12, 24, 48]),
            ForecastKind.Vector or ForecastKind.Quantiles when game.Size <= MostCorrected => Corrector(game, [7]),
            _ => null,
        };

    private static Corrector Corrector(Game game, int[] periods) =>
        new(
            game,
            [
                new(1, step: 0.05, game.Size),
                new(1, step: 0.8, game.Size),
                .. periods.Select(period => new Correction(period, step: 0.3, game.Size)),
            ]
        );

    private static Learner[] Regressions(int mostExperts) =>
        [
            new DriftingRegression(weights: new(10, 0.9999), slow: new(0.1, 0.999), fast: default, mostExperts),
            new DriftingRegression(weights: new(2, 0.995), slow: new(1, 0.99), fast: default, mostExperts),
            new DriftingRegression(weights: new(2, 0.97), slow: new(1, 0.97), fast: new(5, 0.9), mostExperts),
        ];
}
