namespace AggregationService.Core.Tests.Algorithms.Weighting;

/// <summary>The theorems that compare a learner with its experts, against an opponent.</summary>
public class ExpertBoundTests
{
    private const double Rounding = 1e-9;

    /// <summary>The game, the algorithm, how regret counts, and the heaviest round that the theorem covers.</summary>
    public static TheoryData<string, string, Counting, double> Theorems =>
        new()
        {
            { "point square", "'unbounded-square'", Counting.Plain, 9 },
            { "vector square", "'unbounded-square'", Counting.Plain, 9 },
            { "distribution brier", "'unbounded-square'", Counting.Plain, 9 },
            { "distribution rps", "'unbounded-square'", Counting.Plain, 9 },
            { "range square", "'aggregating'", Counting.Plain, 1 },
            { "binary log", "'aggregating'", Counting.Plain, 1 },
            { "binary absolute", "'aggregating', 'eta': 0.3", Counting.Plain, 1 },
            { "binary absolute", "'aggregating', 'eta': 5", Counting.Plain, 1 },
            { "distribution log", "'aggregating'", Counting.Plain, 1 },
            { "distribution brier", "'aggregating'", Counting.Plain, 1 },
            { "range absolute", "'weak-aggregating'", Counting.Plain, 1 },
            { "distribution rps", "'weak-aggregating'", Counting.Plain, 1 },
            { "range square", "'weak-aggregating', 'substitution': 'minimax'", Counting.Plain, 1 },
            { "range absolute", "'weak-aggregating', 'substitution': 'minimax'", Counting.Plain, 1 },
            { "range pinball", "'weak-aggregating', 'substitution': 'minimax'", Counting.Plain, 1 },
            { "distribution miss", "'weak-aggregating', 'substitution': 'minimax'", Counting.Plain, 1 },
            { "distribution brier", "'weak-aggregating', 'substitution': 'minimax'", Counting.Plain, 1 },
            { "binary absolute", "'defensive', 'epsilon': 1e-6", Counting.Plain, 1 },
            { "distribution brier", "'defensive', 'epsilon': 1e-6", Counting.Plain, 1 },
            { "binary zero-one", "'weighted-majority', 'epsilon': 0.2", Counting.Expected, 1 },
            { "binary zero-one", "'weighted-majority', 'epsilon': 0.9", Counting.Expected, 1 },
            { "point absolute", "'hedge', 'eta': 0.05", Counting.Plain, 9 },
            { "quantiles pinball", "'hedge', 'eta': 2", Counting.Plain, 9 },
            { "distribution miss", "'hedge', 'beta': 0.8", Counting.Plain, 2 },
            { "binary zero-one", "'hedge', 'eta': 0.2, 'mode': 'sample'", Counting.Expected, 9 },
            { "binary zero-one", "'hedge', 'mode': 'sample'", Counting.Expected, 9 },
            { "range absolute", "'hedge', 'horizon': 60", Counting.Plain, 9 },
            { "point absolute", "'hedge', 'schedule': 'doubling'", Counting.Plain, 9 },
            { "binary log", "'hedge', 'schedule': 'anytime'", Counting.Plain, 9 },
            { "point square", "'hedge', 'eta': 0.02, 'gradient': true", Counting.Linearised, 9 },
            { "quantiles pinball", "'adahedge'", Counting.Plain, 9 },
            { "distribution miss", "'adahedge'", Counting.Plain, 9 },
            { "vector square", "'adahedge', 'gradient': true", Counting.Linearised, 9 },
            { "point square", "'ogd'", Counting.Linearised, 9 },
            { "distribution miss", "'ogd', 'eta': 0.1", Counting.Linearised, 9 },
            { "point square", "'ftrl'", Counting.Linearised, 9 },
            { "distribution miss", "'ftrl', 'schedule': 'doubling'", Counting.Linearised, 9 },
            { "distribution rps", "'ftrl', 'eta': 0.3", Counting.Linearised, 9 },
            { "point square", "'ftrl', 'regularizer': 'entropic'", Counting.Linearised, 9 },
            { "distribution brier", "'adagrad'", Counting.Linearised, 9 },
            { "distribution miss", "'adagrad', 'eta': 0.7", Counting.Linearised, 9 },
        };

    /// <summary>
    /// The game, the algorithm, how regret counts, and the paper's bound for two experts as a multiple of √T plus a
    /// constant.
    /// </summary>
    public static TheoryData<string, string, Counting, double, double> PrintedBounds =>
        new()
        {
            { "binary square", "'unbounded-square'", Counting.Plain, 0, 4 * ((2 * Math.Log(2)) + 1) },
            { "binary square", "'aggregating'", Counting.Plain, 0, Math.Log(2) / 2 },
            { "binary absolute", "'weak-aggregating'", Counting.Plain, Math.Sqrt(Math.Log(2)), 0 },
            { "binary absolute", "'defensive', 'epsilon': 0.5", Counting.Plain, (2 * Math.Sqrt(Math.Log(2))) + 7, 0 },
            {
                "binary absolute",
                "'weighted-majority', 'epsilon': 0.03",
                Counting.Expected,
                0,
                (0.03 * 900) + (Math.Log(2) / 0.03)
            },
            { "binary absolute", "'hedge', 'eta': 0.03", Counting.Plain, 0, (0.03 * 900) + (Math.Log(2) / 0.03) },
            { "binary absolute", "'hedge', 'horizon': 900", Counting.Plain, 0, 2 * Math.Sqrt(900 * Math.Log(2)) },
            { "binary absolute", "'hedge', 'schedule': 'anytime'", Counting.Plain, 2 * Math.Sqrt(Math.Log(2)), 0 },
            {
                "binary absolute",
                "'hedge', 'schedule': 'doubling'",
                Counting.Plain,
                2 * Math.Sqrt(Math.Log(2)) * Math.Sqrt(2) / (Math.Sqrt(2) - 1),
                0
            },
            { "binary absolute", "'adahedge'", Counting.Plain, Math.Sqrt(Math.Log(2)), (4 * Math.Log(2) / 3) + 2 },
            { "binary absolute", "'ogd'", Counting.Plain, 2, 0 },
            { "binary absolute", "'ftrl'", Counting.Plain, 2, 1 },
            { "binary absolute", "'adagrad', 'eta': 0.7", Counting.Plain, 3, 0 },
        };

    [Theory]
    [MemberData(nameof(Theorems))]
    public void Regret_stays_within_the_bound_in_every_round(
        string game,
        string algorithm,
        Counting counting,
        double heaviest
    )
    {
        foreach (var duel in Duel.Variety(Configurations.Of(game, algorithm), counting, heaviest))
        {
            foreach (var round in duel.Play(100))
            {
                var guarantee = duel.Aggregator.Regret().Guarantee;
                Assert.True(
                    guarantee.Applies && duel.Regrets.Max() <= guarantee.Bound + Rounding,
                    $"Round {round}, {duel.Regrets.Length} experts: {guarantee}"
                );
                Assert.Equal(duel.Regrets.Max(), guarantee.Regret.Value, Rounding);
            }
        }
    }

    [Theory]
    [MemberData(nameof(PrintedBounds))]
    public void The_bound_is_no_looser_than_the_paper_s_and_following_the_leader_breaks_it(
        string game,
        string algorithm,
        Counting counting,
        double perRoot,
        double constant
    )
    {
        // After the first round's half step, the lead can be made to change in every round.
        static double[][] Panel(int round) =>
            round == 1
                ?
                [
                    [0],
                    [0.5],
                ]
                :
                [
                    [0],
                    [1],
                ];
        double Printed(int round) => (perRoot * Math.Sqrt(round)) + constant;

        var duel = new Duel(Configurations.Of(game, algorithm), seed: 1, experts: 2, counting) { Malice = 1 };
        foreach (var round in duel.Play(900, Panel))
        {
            var guarantee = duel.Aggregator.Regret().Guarantee;
            Assert.True(
                guarantee.Applies && guarantee.Bound <= Printed(round) + Rounding,
                $"Round {round}: {guarantee}"
            );
            Assert.True(duel.Regrets.Max() <= guarantee.Bound + Rounding, $"Round {round}: {guarantee}");
        }

        var leader = new Aggregator(Configurations.Of(game, "'follow-the-leader'"));
        for (var round = 1; round <= 900; round++)
        {
            leader.Play([0, Panel(round)[1][0]], round % 2);
        }

        Assert.True(leader.Regret().Regret > Printed(900));
    }

    [Fact]
    public void Unbounded_square_keeps_its_bound_while_the_scale_explodes()
    {
        var random = new Random(3);
        var aggregator = new Aggregator(Configurations.Of("point square", "'unbounded-square'"));
        var regrets = new double[4];
        var largestLoss = 0.0;
        for (var scale = 1e-40; scale < 1e40; scale *= 1 + (4 * random.NextDouble()))
        {
            var predictions = Array.ConvertAll(regrets, _ => scale * random.NextDouble());
            var forecast = aggregator.Forecast(Configurations.Named(predictions));
            var outcome = scale * random.Next(1, 9) * (forecast.Value < scale / 2 ? 1 : -1);
            aggregator.Report(forecast.Round, outcome);
            regrets =
            [
                .. regrets.Zip(predictions, (regret, x) =>
                    regret + Math.Pow(forecast.Value - outcome, 2) - Math.Pow(x - outcome, 2)
                ),
            ];
            largestLoss = Math.Max(largestLoss, predictions.Max(x => Math.Pow(x - outcome, 2)));
            var guarantee = aggregator.Regret().Guarantee;
            Assert.True(guarantee.Applies);
            Assert.InRange(guarantee.Bound.Value, regrets.Max(), 4 * ((2 * Math.Log(4)) + 1) * largestLoss);
        }
    }

    [Fact]
    public void Defensive_reports_its_regret_against_the_best_share_of_the_experts()
    {
        var duel = new Duel(Configurations.Of("binary absolute", "'defensive', 'epsilon': 0.25"), seed: 2, experts: 20)
        {
            Discounts = true,
        };
        foreach (var _ in duel.Play(150))
        {
            var guarantee = duel.Aggregator.Regret().Guarantee;
            Assert.True(guarantee.Applies);
            Assert.Equal(duel.Regrets.OrderDescending().ElementAt(4), guarantee.Regret.Value, Rounding);
            Assert.Equal(
                Math.Sqrt(duel.DiscountedRounds) * ((2 * Math.Sqrt(Math.Log(4))) + 7),
                guarantee.Bound.Value,
                Rounding
            );
        }
    }

    [Theory]
    [InlineData("range square", "'aggregating'", 0.0, 5.0, 1.0, "outside the range")]
    [InlineData("range square", "'aggregating'", 0.0, 1.0, 2.0, "weight was above 1")]
    [InlineData("binary log", "'aggregating'", 0.0, 1.0, 1.0, "floor")]
    [InlineData("binary log", "'adahedge'", 0.0, 1.0, 1.0, null)]
    [InlineData("range square", "'aggregating'", 40.0, 1.0, 1.0, null)]
    [InlineData("range absolute", "'weak-aggregating'", 40.0, 1.0, 1.0, "lost more")]
    [InlineData("binary zero-one", "'hedge', 'eta': 1", 0.0, 1.0, 1.0, "weighted-majority")]
    [InlineData("binary zero-one", "'halving'", 1.0, 0.0, 1.0, "Every expert has been wrong")]
    [InlineData("point square", "'ogd', 'domain': 'free'", 0.0, 1.0, 1.0, "ball")]
    [InlineData("point square", "'follow-the-leader'", 0.0, 1.0, 1.0, "no bound")]
    public void A_failed_assumption_is_named(
        string game,
        string algorithm,
        double prediction,
        double outcome,
        double weight,
        string? reason
    )
    {
        var aggregator = new Aggregator(Configurations.Of(game, algorithm));
        aggregator.Play([prediction, 0.9], outcome, weight: weight);
        var guarantee = aggregator.Regret().Guarantee;
        Assert.Equal(reason is null, guarantee.Applies);
        Assert.Contains(reason ?? "", guarantee.Reason ?? "");
    }

    [Fact]
    public void Hedge_s_bound_lapses_where_the_floor_makes_the_log_loss_concave()
    {
        var aggregator = new Aggregator(Configurations.Of("binary log", "'hedge', 'eta': 1"));
        aggregator.Play([0, 2e-15], 1);
        Assert.Contains("not convex", aggregator.Regret().Guarantee.Reason);
    }
}
