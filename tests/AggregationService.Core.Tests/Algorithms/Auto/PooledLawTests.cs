using System.Buffers;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Market;

namespace AggregationService.Core.Tests.Algorithms.Auto;

/// <summary>What holds for <c>auto</c> in a panel on any data.</summary>
public class PooledLawTests
{
    private static readonly AggregatorOptions Quantiles = new()
    {
        Forecast = new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.5, 0.9] },
    };

    public static TheoryData<LossName?> Losses =>
        [LossName.Square, LossName.Absolute, LossName.Percentage, LossName.Pinball, (LossName?)null];

    [Theory]
    [MemberData(nameof(Losses))]
    public void Rescaling_one_series_rescales_its_forecasts_and_changes_no_other(LossName? loss)
    {
        var (options, cases) = Game(loss, Noisy(5, 25, 2, 1, 2, 3, 4));
        double[] factors = [1, 1e-30, 7e30, 1, 1];
        double Factor(Case one) => factors[one.Series];
        var scaled = cases.ConvertAll(one =>
            Enumerable.Range(0, 4).Aggregate(one, (whole, k) => whole.With(k, x => x * Factor(one))) with
            {
                Outcome = one.Outcome * Factor(one),
            }
        );

        foreach (var (one, plain, other) in cases.Zip(Play(options, cases), Play(options, scaled)))
        {
            Assert.Equal(plain.Values, other.Values.Select(x => x / Factor(one)), (a, b) =>
                Math.Abs((a / b) - 1) < 1e-8
            );
        }
    }

    [Theory]
    [MemberData(nameof(Losses))]
    public void The_weights_sum_to_1_and_with_the_intercept_give_the_forecast(LossName? loss)
    {
        var (options, whole) = Game(loss, Noisy(5, 20, 2, 1, 2, 3, 4));
        var cases = whole.ConvertAll(one => one.With(3, x => one.Origin == 9 ? 1e6 * x : x).Without(one.Target % 6));

        foreach (var (one, answer) in cases.Zip(Play(options, cases)))
        {
            var explained = answer.Intercept.Select(
                (intercept, i) => intercept + answer.Weights.Sum(w => w.Value * one.Predictions[w.Key[1] - '0'][i])
            );
            Assert.Equal(1, answer.Weights.Values.Sum(), 1e-9);
            Assert.Equal(answer.Values, explained, (a, b) => Math.Abs(a - b) < 1e-9 * one.Size);
        }
    }

    [Theory]
    [MemberData(nameof(Losses))]
    public void Night_by_night_with_corrections_it_forecasts_as_from_one_table(LossName? loss)
    {
        var (options, cases) = Game(loss, Noisy(3, 20, 3, 1, 2, 3));
        cases = [.. cases.OrderBy(one => one.Origin)];
        var panel = new Panel(options);
        panel.Report(Outcomes(cases.Select(one => one with { Outcome = 1 })));

        var nightly = cases
            .GroupBy(one => one.Origin)
            .SelectMany(night =>
            {
                panel.Report(Outcomes(cases.Where(one => one.Target == Math.Max(night.Key, 1))));
                return panel.Forecast(night.Select(Row)).Forecasts;
            });

        Assert.Equal(
            Play(options, cases).SelectMany(answer => answer.Values),
            nightly.SelectMany(answer => answer.Values)
        );
    }

    [Fact]
    public void Its_first_forecast_is_the_prior_s_mean()
    {
        var options = new AggregatorOptions { Prior = new Dictionary<string, double> { ["e0"] = 2 } };

        Assert.Equal(
            60800,
            Play(
                options,
                [
                    new(
                        0,
                        0,
                        1,
                        [
                            [61000],
                            [60400],
                        ],
                        0
                    ),
                ]
            )[0].Value,
            1e-9
        );
    }

    [Fact]
    public void On_sparse_counts_it_stays_positive_and_near_the_data()
    {
        var random = new Random(3);
        double Sale(double rate) => random.NextDouble() < rate ? random.Next(1, 5) : 0;
        foreach (var rate in (double[])[0.02, 0.1, 0.4])
        {
            var cases = Noisy(2, 300, 2, 0)
                .GroupBy(one => (one.Series, one.Target))
                .SelectMany(target =>
                {
                    var outcome = Sale(rate);
                    return target.Select(one =>
                        one with
                        {
                            Predictions =
                            [
                                [Sale(rate)],
                                [Sale(rate)],
                                [Sale(rate) / 1000],
                                [Sale(0.9) * rate],
                            ],
                            Outcome = outcome,
                        }
                    );
                })
                .ToList();

            Assert.All(Play(new(), cases), answer => Assert.InRange(answer.Value, 0, 8));
        }
    }

    [Theory]
    [InlineData(1e-50)]
    [InlineData(1e40)]
    public void Tiny_and_huge_values_stay_finite_among_ordinary_ones(double scale)
    {
        var cases = Noisy(3, 30, 2, 1, 2, 3)
            .ConvertAll(one =>
                one.With(0, x => one.Target % 5 == 0 ? x * scale : x) with
                {
                    Outcome = one.Target % 7 == 0 ? scale : one.Outcome,
                }
            );

        Assert.All(Play(Streams.Options("auto", """{"screen": false}"""), cases), answer =>
            Assert.True(double.IsFinite(answer.Value))
        );
    }

    [Fact]
    public void It_finds_the_best_expert_beyond_those_that_it_regresses_on()
    {
        var cases = Noisy(4, 30, 1, [.. Enumerable.Repeat(20.0, 149), 0.1]);

        Assert.InRange(Error(new(), cases, one => one.Origin >= 20), 0.5, 2.5);
    }

    [Fact]
    public void A_series_is_small_and_a_forecast_allocates_nothing()
    {
        var plan = new SessionPlan(new(), Limits.Default);
        var pool = plan.NewLearner().NewPool();
        var series = pool.NewSeries();
        var combination = new Combination(1);
        var losses = new double[5];
        var allocated = new List<long>();
        int[] present = [0, 1, 2, 3, 4];
        double[] priors = [1, 1, 1, 1, 1];
        pool.Settle();
        foreach (var one in Noisy(1, 20, 7, 1, 2, 3, 4, 5))
        {
            double[] predictions = [.. one.Predictions.Select(values => values[0])];
            double[] outcome = [one.Outcome];
            var before = GC.GetAllocatedBytesForCurrentThread();
            var round = new RoundView
            {
                Index = one.Origin + 1,
                Present = present,
                Predictions = predictions,
                Priors = priors,
            };
            combination.Begin(5);
            series.Predict(pool, one.Horizon, round, combination);
            series.BeginTarget(discount: 1);
            series.Learn(
                one.Horizon,
                round with
                {
                    Memo = combination.Memo,
                },
                new Feedback(plan.Game, round, outcome, [], losses)
            );
            allocated.Add(GC.GetAllocatedBytesForCurrentThread() - before);
        }

        var state = new ArrayBufferWriter<byte>();
        series.Transfer(new StateArchive(state));

        // The first rounds size the working memory, and the runtime allocates as it compiles.
        Assert.Equal(0, allocated.Min());
        Assert.InRange(state.WrittenCount, 1, 1800);
        Assert.Equal(10, combination.Memo.Length);
    }

    // With no loss named, the game is one of quantiles.
    private static (AggregatorOptions Options, List<Case> Cases) Game(LossName? loss, List<Case> points) =>
        loss is null
            ? (
                Quantiles,
                points.ConvertAll(one =>
                    one with
                    {
                        Predictions =
                        [
                            .. one.Predictions.Select(x => new[] { x[0] - one.Size, x[0], x[0] + (2 * one.Size) }),
                        ],
                    }
                )
            )
            : (
                new()
                {
                    Loss = new() { Name = loss },
                    Discount = 0.99,
                },
                points
            );
}
