using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Algorithms.Screening;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// The parts of one <see cref="AutoLearner"/>. Stored sessions name their version, so a version, with every constant of
/// its parts, never changes: a better recipe becomes the next. The constants are all memories in rounds, or pure
/// ratios.
/// </summary>
internal sealed record Recipe(Screen Screen, Learner[] Members, Corrector? Corrector, Fence Fence)
{
    public const long Latest = 2;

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

    // A member need not be the linear pool to the last digit.
    private const double RoughPrecision = 0.2;

    // The calendar's cycles in daily, monthly, hourly and half-hourly rounds.
    private static readonly int[] Periods = [7, 12, 24, 48];

    /// <summary>The member that shares weight with the median while late outcomes leave the record in doubt.</summary>
    public int Refuge { get; private init; } = MeanMember;

    public static Recipe Version1(Game game, int mostRegressed, bool isScreened) =>
        new(
            isScreened ? new LargestMissScreen(game) : new OpenScreen(game),
            [
                .. Yardsticks(new Median(game)),
                .. Followers(),
                .. game.Kind == ForecastKind.Point ? Regressions(mostRegressed) : [],
            ],
            CorrectorOf(game, levels: []),
            new Fence(game, keepsZeros: false)
        );

    /// <summary>What it adds to version 1 is paid for by members that made no difference.</summary>
    public static Recipe Version2(Game game, int mostRegressed, bool isScreened)
    {
        Learner[] members = game.Kind switch
        {
            ForecastKind.Point =>
            [
                .. Yardsticks(new Median(game)),
                new InverseLoss(memory: 0.98),
                .. Regressions(mostRegressed),
            ],
            ForecastKind.Quantiles =>
            [
                .. Yardsticks(new QuickMedian(game)),
                new LinearPool(game, RoughPrecision),
                new InverseLoss(memory: 0.8),
            ],
            _ => [.. Yardsticks(new Median(game)), .. Followers()],
        };
        Correction[] levels =
            game.Kind == ForecastKind.Point
                ? [new(1, step: 0.02, 1) { IsLevel = true }, new(1, step: 1, 1) { IsLevel = true }]
                : [];
        return new(
            isScreened ? new BreakScreen(game) : new OpenScreen(game),
            members,
            CorrectorOf(game, levels),
            new Fence(game, keepsZeros: true)
        )
        {
            Refuge = game.Kind == ForecastKind.Quantiles ? Baselines : MeanMember,
        };
    }

    private static Learner[] Yardsticks(Learner median) => [new Mean(), median, new FadingPoly(memory: 1)];

    private static Learner[] Followers() =>
        [new FadingPoly(memory: 0.75), new InverseLoss(memory: 0.98), new InverseLoss(memory: 0.8)];

    private static Learner[] Regressions(int mostExperts) =>
        [
            new DriftingRegression(weights: new(10, 0.9999), slow: new(0.1, 0.999), fast: default, mostExperts),
            new DriftingRegression(weights: new(2, 0.995), slow: new(1, 0.99), fast: default, mostExperts),
            new DriftingRegression(weights: new(2, 0.97), slow: new(1, 0.97), fast: new(5, 0.9), mostExperts),
        ];

    // A slow bias, a fast one and the cycles. The levels take what those leave.
    private static Corrector? CorrectorOf(Game game, Correction[] levels)
    {
        if (game.Kind is ForecastKind.Binary or ForecastKind.Distribution || game.Size > MostCorrected)
        {
            return null;
        }

        var periods = game.Kind == ForecastKind.Point ? Periods : Periods[..1];
        return new(
            game,
            [
                new(1, step: 0.05, game.Size),
                new(1, step: 0.8, game.Size),
                .. periods.Select(period => new Correction(period, step: 0.3, game.Size)),
                .. levels,
            ]
        );
    }
}
