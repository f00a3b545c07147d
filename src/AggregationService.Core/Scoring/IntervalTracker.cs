using AggregationService.Core.Learning;
using MathNet.Numerics.Distributions;

namespace AggregationService.Core.Scoring;

/// <summary>
/// Prediction intervals by adaptive conformal quantile tracking. A half-width is a multiple of the expected absolute
/// error; the multiple rises by a step times the level at each miss, and falls by a step times (1 − level) at each hit.
/// The steps telescope, so coverage tends to the level on any data. Misses are those of the intervals as issued.
/// </summary>
internal sealed class IntervalTracker(double[] levels, IntervalMethod? method, (double Low, double High)? range)
{
    private const double Step = 0.25;

    // The start is right for Gaussian errors, whose mean absolute value is √(2/π) standard deviations.
    private readonly double[] multiples = Array.ConvertAll(levels, level =>
        Normal.InvCDF(0, 1, Math.Min((1 + level) / 2, 1 - 1e-12)) * Math.Sqrt(Math.PI / 2)
    );
    private readonly long[] hits = new long[levels.Length];
    private readonly double[] widthSums = new double[levels.Length];
    private readonly IntervalScale scale = method == IntervalMethod.Spread ? new SpreadScale() : new RecentErrorScale();
    private long rounds;

    /// <summary>The lower and upper end for each level in turn. Wider levels contain narrower ones.</summary>
    /// <param name="forecast">The forecast.</param>
    /// <param name="round">Its round, with those who were screened.</param>
    public double[] Around(double forecast, in RoundView round)
    {
        if (levels.Length == 0)
        {
            return [];
        }

        var expected = scale.Expect(forecast, round, rounds);
        var ends = new double[2 * levels.Length];
        var multiple = 0.0;
        for (var i = 0; i < levels.Length; i++)
        {
            multiple = scale.IsSure(forecast, round, levels[i]) ? 0 : Math.Max(multiple, multiples[i]);
            ends[2 * i] = WithinRange(forecast - (multiple * expected));
            ends[(2 * i) + 1] = WithinRange(forecast + (multiple * expected));
        }

        return ends;
    }

    /// <summary>Scores the forecast and the <paramref name="ends"/> that <see cref="Around"/> gave for it.</summary>
    public void Add(
        double forecast,
        ReadOnlySpan<double> ends,
        in RoundView round,
        double learnedOutcome,
        double currentOutcome
    )
    {
        if (levels.Length == 0)
        {
            return;
        }

        // No width would reach an outcome beyond the range, so it is taken to lie at the end.
        var reachable = WithinRange(learnedOutcome);
        for (var i = 0; i < levels.Length; i++)
        {
            var lower = ends[2 * i];
            var upper = ends[(2 * i) + 1];
            var isMiss = reachable < lower || reachable > upper;
            if (!scale.IsSure(forecast, round, levels[i]))
            {
                // Without the floor, a long run of exact forecasts would leave a debt that takes as long to repay.
                multiples[i] = Math.Max(0, multiples[i] + (Step * (isMiss ? levels[i] : levels[i] - 1)));
            }

            hits[i] += currentOutcome >= lower && currentOutcome <= upper ? 1 : 0;
            widthSums[i] += upper - lower;
        }

        scale.Add(forecast, round, learnedOutcome, rounds);
        rounds++;
    }

    public IntervalScore[]? Scores() =>
        levels.Length == 0
            ? null
            :
            [
                .. levels.Select(
                    (level, i) =>
                        new IntervalScore
                        {
                            Level = level,
                            Coverage = rounds > 0 ? (double)hits[i] / rounds : null,
                            MeanWidth = rounds > 0 ? widthSums[i] / rounds : null,
                        }
                ),
            ];

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(multiples.AsSpan());
        archive.Transfer(hits.AsSpan());
        archive.Transfer(widthSums.AsSpan());
        scale.Transfer(archive);
        archive.Transfer(ref rounds);
    }

    private double WithinRange(double value) => range is var (low, high) ? Math.Clamp(value, low, high) : value;
}
