using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>Long runs, extreme numbers and memory.</summary>
public class EnduranceTests
{
    public static TheoryData<string> Algorithms => Configurations.Names;

    // The paper's β overflows after 6,700 rounds at this discount.
    [Theory]
    [InlineData("'aggregating'")]
    [InlineData("'weak-aggregating'")]
    [InlineData("'defensive'")]
    [InlineData("'aar'")]
    [InlineData("'kernel-aar', 'a': 1, 'window': 3")]
    [InlineData("'unbounded-square'")]
    [InlineData("'adahedge'")]
    [InlineData("'ogd'")]
    [InlineData("'ftrl'")]
    [InlineData("'adagrad'")]
    [InlineData("'hedge'")]
    [InlineData("'ml-poly'")]
    [InlineData("'auto'")]
    public void After_a_million_discounted_rounds_it_still_follows_the_better_expert(string algorithm)
    {
        var bench = new Bench(Configurations.Of("binary square", algorithm), 2);
        Assert.True(bench.Run(1_000_000, 0.9, outcome: 0) < 0.4);
        Assert.True(bench.Run(200, 0.9, outcome: 1) > 0.6);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_round_allocates_nothing(string name)
    {
        // A kernel regression keeps each round's inputs.
        foreach (var options in Configurations.ExamplesOf(name).Where(_ => name != "kernel-aar"))
        {
            var bench = new Bench(options, 19);
            bench.Run(3, 1, outcome: 1);

            // The runtime may allocate once, as it compiles a method; a learner that allocates would do so every time.
            Assert.True(Enumerable.Range(0, 3).Any(_ => Allocated(bench) == 0), OptionsJson.Print(options));
        }
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void The_theorem_applies_at_any_scale_and_to_experts_who_agree(string name)
    {
        foreach (
            var (options, scale) in Configurations
                .ExamplesOf(name)
                .SelectMany(options => new[] { (options, 1e-50), (options, 1e49) })
        )
        {
            var scaled = options with
            {
                Forecast = options.Forecast with
                {
                    Range = options.Forecast.Range?.Select(end => end * scale).ToArray(),
                },
            };
            var stories = new Stories(scaled, seed: 1, scale);
            var steps = stories.Rounds(8, 3);
            var agreeing = steps.ConvertAll(step =>
                step with
                {
                    Predictions = Stories.Panel([.. Enumerable.Repeat(stories.Perfect(step.Outcome.Value), 7)]),
                }
            );
            foreach (var story in new[] { steps, agreeing })
            {
                var session = stories.NewSession();
                Stories.Play(session, story);

                // A ridge of 1 is nothing beside data of 1e49, so the regressions may rightly give up there.
                var mayLackDigits = stories.Plan.Abilities.HasFlag(Abilities.Regression) && scale > 1;
                Assert.True(
                    mayLackDigits || session.Guarantee().Reason?.Contains("digits") != true,
                    $"{OptionsJson.Print(scaled)}: {session.Guarantee()}"
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Wild_numbers_give_finite_forecasts_and_no_false_guarantee(string name)
    {
        var random = new Random(4);
        double Wild() =>
            random.Next(8) == 0
                ? 0
                : (random.Next(4) == 0 ? -1 : 1) * Math.Pow(10, random.Next(3) * random.Next(-25, 26));
        foreach (var options in Configurations.ExamplesOf(name))
        {
            var stories = new Stories(options, seed: random.Next());
            var session = stories.NewSession();
            var abilities = stories.Plan.Abilities;
            var kind = stories.Plan.Game.Kind;
            var hasFeatures = abilities.HasFlag(Abilities.Features) && random.Next(2) == 0;
            double[] Numbers(double[] like) =>
                kind switch
                {
                    ForecastKind.Binary or ForecastKind.Distribution => random.Next(2) == 0
                        ? like
                        : stories.Perfect(stories.Outcome()),
                    _ => [.. like.Select(_ => Wild()).Order()],
                };

            for (var round = 0; round < 25; round++)
            {
                var issued = session
                    .Apply(
                        new Step
                        {
                            Predictions = Stories.Panel(
                                Numbers(stories.Prediction()),
                                Numbers(stories.Prediction()),
                                Numbers(stories.Prediction())
                            ),
                            Features = hasFeatures ? new NamedValues(["x", "y"], [Wild(), Wild()]) : null,
                            Discount =
                                abilities.HasFlag(Abilities.Discounts) && random.Next(5) == 0
                                    ? Math.Pow(10, -random.Next(300))
                                    : null,
                            Weight =
                                abilities.HasFlag(Abilities.RoundWeights) && random.Next(5) == 0
                                    ? Math.Pow(10, random.Next(-49, 20))
                                    : null,
                        },
                        default
                    )
                    .Round;
                Assert.True(Fold.IsFinite(issued.Issued));
                var outcome = stories.Outcome();
                outcome =
                    kind is ForecastKind.Binary or ForecastKind.Distribution || random.Next(2) == 0
                        ? outcome
                        : outcome with
                        {
                            Numbers = Numbers(outcome.Numbers),
                        };
                if (
                    Record.Exception(() =>
                        session.Apply(new Step { Round = issued.Key, Outcome = outcome }, default)
                    ) is
                    { } refusal
                )
                {
                    Assert.Contains("has no finite", refusal.Message);
                }

                Assert.True(
                    session.Guarantee() is var guarantee && (!guarantee.Applies || guarantee.Regret <= guarantee.Bound),
                    OptionsJson.Print(options)
                );
            }
        }
    }

    [Theory]
    [InlineData("'adahedge', 'gradient': true")]
    [InlineData("'hedge', 'eta': 1, 'gradient': true")]
    [InlineData("'ogd'")]
    [InlineData("'ftrl'")]
    [InlineData("'adagrad'")]
    public void A_percentage_loss_on_an_outcome_next_to_zero_does_not_stop_the_learning(string algorithm)
    {
        var aggregator = new Aggregator(Configurations.Of("point percentage", algorithm));
        aggregator.Play([0, 0], 1e-320);
        aggregator.Play([1, 2], 1);
        Assert.InRange(aggregator.Play([1, 2], 1).Value, 1, 1.4);
        Assert.True(aggregator.Regret().Guarantee.Applies);
    }

    private static long Allocated(Bench bench)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        bench.Run(2, 1, outcome: 1);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>
    /// A learner without a session around it, and experts who repeat themselves: in one number, from 0 up to 1.
    /// </summary>
    private sealed class Bench
    {
        private readonly SessionPlan plan;
        private readonly Learner learner;
        private readonly Combination combination;
        private readonly int[] present;
        private readonly double[] predictions;
        private readonly double[] priors;
        private readonly double[] losses;
        private readonly double[] outcomes;

        public Bench(AggregatorOptions options, int experts)
        {
            var stories = new Stories(options, seed: 1);
            plan = stories.Plan;
            present = [.. Enumerable.Range(0, experts)];
            losses = new double[experts];
            learner = plan.NewLearner();
            combination = new(plan.Game.Size);
            priors = Array.ConvertAll(present, _ => 1.0);
            predictions =
            [
                .. present.SelectMany(k => plan.Game.Size == 1 ? [k / (experts - 1.0)] : stories.Prediction()),
            ];
            outcomes = new double[plan.Game.Kind == ForecastKind.Vector ? plan.Game.Size : 1];
        }

        /// <summary>Returns the last forecast.</summary>
        public double Run(int rounds, double discount, double outcome)
        {
            Array.Fill(outcomes, outcome);
            for (var index = 1; index <= rounds; index++)
            {
                var round = new RoundView
                {
                    Index = index,
                    Present = present,
                    Predictions = predictions,
                    Priors = priors,
                    Discount = discount,
                };
                combination.Begin(present.Length);
                learner.Predict(round, combination);
                learner.Update(round, combination, new Feedback(plan.Game, round, outcomes, [], losses));
            }

            return combination.Forecast[0];
        }
    }
}
