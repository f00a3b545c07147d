using AggregationService.Core.Algorithms;
using AggregationService.Core.Algorithms.Auto;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>The live guarantees, against an opponent who sees the forecast before it chooses the outcome.</summary>
public class AdversaryTests
{
    [Theory]
    [InlineData("ml-poly", "{}", true)]
    [InlineData("ml-poly", """{"gradient": false}""", true)]
    [InlineData("fixed-share", """{"eta": 0.05, "share": 0.01}""", false)]
    [InlineData("fixed-share", """{"eta": 3, "share": 0, "gradient": false}""", false)]
    [InlineData("auto", "{}", true)]
    public void The_regret_of_the_forecasts_issued_is_what_is_reported_and_stays_within_the_bound(
        string name,
        string parameters,
        bool hard
    )
    {
        var seed = 0;
        foreach (var options in Catalogue.Examples(Catalogue.Find(name) with { Variants = [parameters] }))
        {
            var linearised = !parameters.Contains("false", StringComparison.Ordinal);
            var stories = new Stories(options, ++seed);
            if (options.Loss.Name == LossName.ZeroOne)
            {
                Assert.Null(stories.NewSession().Guarantee().Bound);
            }
            else
            {
                Duel(stories, 150, hard, linearised);
            }
        }
    }

    [Theory]
    [InlineData("ml-poly")]
    [InlineData("auto")]
    public void Sixteen_times_the_rounds_cost_far_less_than_sixteen_times_the_bound(string name)
    {
        double Bound(int rounds) => Duel(new Stories(Streams.Options(name), 1), rounds, hard: false, linearised: true);

        Assert.InRange(Bound(12_800) / Bound(800), 2, 7);
    }

    [Theory]
    [InlineData("ml-poly")]
    [InlineData("auto")]
    public void The_bound_survives_jumps_in_scale_and_experts_who_agree(string name)
    {
        var session = Streams.Start(Streams.Options(name));
        double[] scales = [1, 1e12, 1e-9, 1, 1e-30, 1e30];
        foreach (var (t, row) in Streams.Noisy(900, 1, 2, 3).Index())
        {
            var scale = scales[t / 150];
            session.Apply(
                new Row(
                    [.. row.Predictions.Select(x => scale * (t % 150 < 9 ? row.Predictions[0] : x))],
                    scale * row.Outcome
                ).Step,
                default
            );
            Assert.True(
                session.Guarantee() is { Applies: true } guarantee && guarantee.Regret <= guarantee.Bound,
                $"Round {t}"
            );
        }
    }

    [Theory]
    [InlineData("boa")]
    [InlineData("ml-prod")]
    [InlineData("ml-ewa")]
    [InlineData("fixed-share")]
    [InlineData("ridge")]
    [InlineData("median")]
    public void Where_nothing_is_proved_nothing_is_claimed(string name)
    {
        var session = Streams.Start(Streams.Options(name));
        Stories.Play(session, Streams.Noisy(5, 1, 2).Select(row => row.Step));

        Assert.True(session.Guarantee() is { Applies: false, Bound: null, Reason.Length: > 0 });
    }

    // Returns the last bound. The rivals are the experts, or for auto the members' forecasts in its memo.
    private static double Duel(Stories stories, int rounds, bool hard, bool linearised)
    {
        var game = stories.Plan.Game;
        var session = stories.NewSession();
        var membersOfAuto = Recipe.Version2(game, Recipe.MostRegressed, isScreened: true).Members.Length;
        var members = stories.Plan.AlgorithmName == "auto" ? membersOfAuto : 0;
        var regrets = new double[Math.Max(members, 4)];
        var gradient = new double[game.Size];
        foreach (var step in stories.Rounds(rounds, 4, hard))
        {
            var round = session.Apply(step with { Outcome = null }, default).Round;
            var forecast = round.Issued.Forecast;
            var worst = Enumerable
                .Range(0, 6)
                .Select(_ => stories.Outcome())
                .MaxBy(choice => game.Loss.Value(forecast, game.Shape.Locate(choice.Numbers)));
            session.Apply(new Step { Round = round.Key, Outcome = worst }, default);

            var outcome = game.Shape.Locate(worst.Numbers);
            game.Loss.Gradient(forecast, outcome, gradient);
            regrets = [.. regrets.Select(regret => regret * round.Inputs.Discount)];
            foreach (
                var (k, rival) in (
                    members > 0 ? round.Issued.Memo.Skip(1).Take(members * game.Size) : round.Inputs.Predictions
                )
                    .Chunk(game.Size)
                    .Index()
            )
            {
                var regret = linearised
                    ? gradient.Select((slope, i) => slope * (forecast[i] - rival[i])).Sum()
                    : game.Loss.Value(forecast, outcome) - game.Loss.Value(rival, outcome);
                regrets[members > 0 ? k : round.Inputs.Present[k]] += round.Inputs.Weight * regret;
            }

            var guarantee = session.Guarantee();
            Assert.True(
                guarantee.Applies && guarantee.Regret <= guarantee.Bound,
                $"{OptionsJson.Print(stories.Plan.Options)}: {guarantee}"
            );
            Assert.Equal(Math.Max(regrets.Max(), 0), Math.Max(guarantee.Regret.Value, 0), 1e-7);
        }

        return session.Guarantee().Bound.Value;
    }
}
