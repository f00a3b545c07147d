using AggregationService.Core.Algorithms;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Sessions;

/// <summary>The scores that operators act on, against sums taken the slow way.</summary>
public class MonitoringTests
{
    public static TheoryData<string> Algorithms => [.. Catalogue.All.Select(algorithm => algorithm.Name)];

    [Fact]
    public void Errors_and_plain_rivals_ignore_the_prior_and_errors_ignore_the_weight()
    {
        var aggregator = new Aggregator(
            new()
            {
                Algorithm = new("mean"),
                Prior = new Dictionary<string, double> { ["e0"] = 2 },
            }
        );
        aggregator.Report(aggregator.Forecast(Configurations.Named([0.0, 4, 20])).Round, 10);
        aggregator.Report(aggregator.Forecast(Configurations.Named([-3.0, 3]), new() { Weight = 2 }).Round, -2);

        var report = aggregator.Regret();

        Assert.Equal(
            [2.5, Math.Sqrt(8.5), -1.5, 5.0 / 12],
            [report.Errors.Mae, report.Errors.Rmse, report.Errors.Bias, report.Errors.Wape.Value],
            Near
        );
        Assert.Equal(
            [12, 6, 44, -26],
            [report.Mean.Loss, report.Mean.Regret, report.Median.Loss, report.Median.Regret],
            Near
        );
    }

    [Theory]
    [InlineData(new[] { 0.1, 0.5, 0.9 }, 20.0)]
    [InlineData(new[] { 0.1, 0.4, 0.8 }, 25.0)]
    [InlineData(new[] { 0.6, 0.8, 0.9 }, null)]
    public void Quantiles_are_judged_by_their_median_if_they_have_one(double[] levels, double? median)
    {
        var aggregator = new Aggregator(
            new()
            {
                Algorithm = new("mean"),
                Forecast = new() { Kind = ForecastKind.Quantiles, Levels = levels },
            }
        );
        aggregator.Report(
            aggregator
                .Forecast(
                    Configurations.Named<double[]>([
                        [10, 20, 40],
                    ])
                )
                .Round,
            0
        );

        var errors = aggregator.Regret().Errors;

        Assert.Equal(median ?? -1, errors?.Bias ?? -1, 1e-9);
        Assert.Null(errors?.Wape);
    }

    [Fact]
    public void A_window_counts_scored_rounds_and_leaves_out_who_was_not_in_them()
    {
        var stories = new Stories(new() { Algorithm = new("ml-poly"), Intervals = [0.8] }, 1);
        var session = stories.NewSession();
        var steps = stories.Rounds(50, 4).Concat(stories.Rounds(150, 3).Skip(50));
        var rounds = Stories.Play(session, steps.Select((step, t) => t % 3 == 2 ? step with { Outcome = null } : step));
        var last = rounds.Where(round => round.HasOutcome).TakeLast(28).ToList();

        var report = session.Regret(28);
        var recent = session.Fold.Scorecard.Recent.Scores(session.Experts.Names, session.Retired);

        Assert.Equal(["e0", "e1", "e2"], report.Experts.Keys);
        Assert.Equal(last.Sum(round => Math.Pow(round.Issued.Forecast[0] - round.Outcome[0], 2)), report.Loss, 1e-9);
        Assert.Equal(
            last.Count(round =>
                round.Issued.Intervals[0] <= round.Outcome[0] && round.Outcome[0] <= round.Issued.Intervals[1]
            ) / 28.0,
            report.Intervals[0].Coverage
        );
        Assert.Equal(
            (28, report.Loss, report.Mean, report.Errors),
            (recent.Rounds, recent.Loss, recent.Mean, recent.Errors)
        );
        Assert.Equal((report.BestExpert, report.Regret), (recent.BestExpert, recent.Regret));
        Assert.Equivalent(session.Regret(), session.Regret(int.MaxValue));
        Assert.Equal(
            ("r50", 100),
            (session.Regret().Experts["e3"].LastRound, session.Regret().Experts["e3"].AbsentRounds)
        );
        Assert.Equal(("r1", "r150"), (report.Experts["e0"].FirstRound, report.Experts["e0"].LastRound));
    }

    [Fact]
    public void A_screened_prediction_is_counted_at_once_and_spares_the_standing()
    {
        var aggregator = new Aggregator();
        for (var t = 1; t <= 60; t++)
        {
            var round = aggregator.Forecast(Configurations.Named([t is 30 or 60 ? 1e5 : 100.5, 102, 97, 103])).Round;
            if (t < 60)
            {
                aggregator.Report(round, 100 + (t % 2));
            }
        }

        var broken = aggregator.Regret().Experts["e0"];

        Assert.Equal((2, "60"), (broken.Screened, broken.LastScreened));
        Assert.InRange(broken.Loss, 9e9, 1e10);
        Assert.Equal((58, 58 * 0.25), (broken.Standing.Rounds, broken.Standing.Loss));
        Assert.Equal(1, aggregator.Regret(10).Experts["e0"].Screened);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Lateness_costs_nothing_when_prompt_and_leaves_the_theorem_standing_on_replay(string algorithm)
    {
        foreach (var options in Configurations.ExamplesOf(algorithm))
        {
            var stories = new Stories(options, 2);
            var steps = stories.Rounds(20, 3);
            var prompt = Played(stories, steps).Regret();
            var late = Played(stories, Delayed(steps, 3)).Regret();

            Assert.Equal(0, prompt.LatenessCost, 1e-12 * prompt.Loss);
            Assert.Equal(prompt.Guarantee.Applies, prompt.Guarantee.HoldsOnReplay);
            Assert.Equal((false, prompt.Guarantee.Applies), (late.Guarantee.Applies, late.Guarantee.HoldsOnReplay));
            if (algorithm != "auto")
            {
                Assert.Equal(late.Loss - prompt.Loss, late.LatenessCost, 1e-9 * (1 + prompt.Loss));
            }
        }
    }

    [Fact]
    public void The_cost_of_lateness_is_discounted_and_has_its_window()
    {
        var stories = new Stories(new() { Algorithm = new("ml-poly"), Discount = 0.9 }, 3);
        var steps = stories.Rounds(100, 3);
        var prompt = Played(stories, steps);
        var late = Played(stories, Delayed(steps, 6));

        Assert.Equal(late.Regret().Discounted.Loss - prompt.Regret().Discounted.Loss, late.Regret().LatenessCost, 1e-9);
        Assert.Equal(
            late.Regret(9).Discounted.Loss - prompt.Regret(9).Discounted.Loss,
            late.Regret(9).LatenessCost,
            1e-9
        );

        // A hundred rounds that overlap by six are fifteen blocks, which is too few.
        Assert.Equal((true, false), (prompt.Regret().Mean.Radius.HasValue, late.Regret().Mean.Radius.HasValue));
    }

    [Theory]
    [InlineData("range square", "'aggregating'", true)]
    [InlineData("point square", "'unbounded-square'", true)]
    [InlineData("binary absolute", "'defensive'", true)]
    [InlineData("point absolute", "'hedge', 'eta': 0.5", true)]
    [InlineData("binary absolute", "'aggregating'", false)]
    [InlineData("range absolute", "'weak-aggregating'", false)]
    [InlineData("point absolute", "'adahedge'", false)]
    [InlineData("binary absolute", "'hedge', 'schedule': 'doubling'", false)]
    public void Absence_lapses_only_the_theorems_that_it_breaks(string game, string algorithm, bool isCovered)
    {
        var options = Configurations.Of(game, algorithm);
        options = options.Forecast.Range is null ? options : options with { Forecast = new() { Range = [1, 9] } };
        var stories = new Stories(options, 4);
        var session = stories.NewSession();
        foreach (var step in stories.Rounds(200, 4, hard: true))
        {
            session.Apply(step with { Weight = null, Discount = null }, default);
            Assert.True(!isCovered || session.Guarantee().Applies, session.Guarantee().Reason);
        }

        Assert.Equal(isCovered, session.Guarantee().HoldsOnReplay);
        Assert.Equal(!isCovered, session.Guarantee().Reason?.Contains("absent") == true);
    }

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) < 1e-12;

    private static Session Played(Stories stories, IEnumerable<Step> steps)
    {
        var session = stories.NewSession();
        Stories.Play(session, steps);
        return session;
    }

    private static IEnumerable<Step> Delayed(List<Step> steps, int delay) =>
        steps
            .Select((step, t) => (Step: step with { Outcome = null }, Time: t))
            .Concat(
                steps.Select(
                    (step, t) => (Step: new Step { Round = step.Round, Outcome = step.Outcome }, Time: t + delay)
                )
            )
            .OrderBy(entry => entry.Time)
            .Select(entry => entry.Step);
}
