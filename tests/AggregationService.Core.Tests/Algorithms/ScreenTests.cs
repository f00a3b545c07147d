using AggregationService.Core.Algorithms;
using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>Who is set aside, in a session and in a panel. The series lie near 100 and their errors near 1.</summary>
public class ScreenTests
{
    private static readonly AggregatorOptions Default = new();

    [Theory]
    [InlineData(4, 50, 0)]
    [InlineData(4, 50, 3)]
    [InlineData(4, 50, -1)]
    [InlineData(4, 50, 1000)]
    [InlineData(4, 1, 0)]
    [InlineData(4, 1, 100)]
    [InlineData(4, 0, 100)]
    [InlineData(2, 50, 0)]
    [InlineData(2, 50, 1000)]
    public void A_broken_prediction_is_named_and_counts_as_an_absent_one(int experts, int first, double factor)
    {
        int[] broken = [first, first + 1];
        List<Row> With(double times) =>
            [
                .. Noisy(60, [.. Enumerable.Repeat(1.0, experts)])
                    .Select(
                        (row, t) =>
                            broken.Contains(t)
                                ? row with
                                {
                                    Predictions = [row.Predictions[0] * times, .. row.Predictions[1..]],
                                }
                                : row
                    ),
            ];

        foreach (var options in (AggregatorOptions[])[Default, Options("ml-poly", """{"screen": true}""")])
        {
            var answers = Play(options, With(factor));

            Assert.Equal(
                broken,
                answers.Index().Where(answer => answer.Item.Screened is not []).Select(answer => answer.Index)
            );
            Assert.Equal([0], answers[first].Screened);
            Assert.Equal(0, answers[first].Weights[0]);
            Assert.Equal(Error(options, With(double.NaN)), Error(options, With(factor)), 1e-9);
        }
    }

    [Fact]
    public void A_jump_that_all_experts_see_passes_and_is_followed()
    {
        var rows = Noisy(100, 1, 1, 1);
        rows =
        [
            .. rows.Select(
                (row, t) => t < 60 ? row : new Row([.. row.Predictions.Select(x => 50 * x)], 50 * row.Outcome)
            ),
        ];

        var answers = Play(Default, rows);

        Assert.All(answers, answer => Assert.Empty(answer.Screened));
        Assert.Equal(1, answers[60].Forecast[0] / rows[60].Outcome, 0.05);
    }

    [Fact]
    public void True_zeros_and_intermittent_series_pass()
    {
        var random = new Random(5);
        double[] sales =
        [
            0,
            .. Enumerable.Range(0, 300).Select(_ => random.NextDouble() < 0.3 ? random.Next(1, 4) : 0),
        ];
        List<Row> intermittent = [.. sales.Zip(sales.Skip(1), (last, next) => new Row([last, 0.55, 0.6, 0.7], next))];
        List<Row> closedOnSundays =
        [
            .. Noisy(100, 1, 1, 1).Select((row, t) => t % 7 == 6 ? new Row([0, 0, 0], 0) : row),
        ];

        Assert.All(Play(Default, intermittent)[3..], answer => Assert.Empty(answer.Screened));
        Assert.All(Play(Default, closedOnSundays), answer => Assert.Empty(answer.Screened));
    }

    [Fact]
    public void An_expert_who_alone_knows_of_a_closing_day_is_set_aside_only_once()
    {
        List<Row> rows =
        [
            .. Noisy(300, 1, 1, 1).Select((row, t) => t % 100 == 50 ? new Row([0, .. row.Predictions[1..]], 0) : row),
        ];

        Assert.Equal(
            [50],
            Play(Default, rows).Index().Where(answer => answer.Item.Screened is not []).Select(answer => answer.Index)
        );
    }

    [Fact]
    public void A_wild_upper_quantile_is_set_aside_from_the_first_round()
    {
        var aggregator = new Aggregator(
            new()
            {
                Forecast = new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.5, 0.9] },
            }
        );

        var answer = aggregator.Forecast(
            new Dictionary<string, double[]>
            {
                ["a"] = [200, 400, 700],
                ["b"] = [250, 380, 113_000],
                ["c"] = [150, 420, 790],
            }
        );

        Assert.Equal(["b"], answer.Screened);
        Assert.InRange(answer.Values[2], 700, 790);
    }

    [Fact]
    public void Behind_the_screen_every_algorithm_forecasts_as_if_the_broken_expert_were_absent()
    {
        var games = Catalogue
            .All.SelectMany(Catalogue.Examples)
            .Where(options =>
                options.Algorithm.Name != "auto"
                && options.Forecast.Kind is not (ForecastKind.Binary or ForecastKind.Distribution)
            );
        foreach (var plain in games)
        {
            var parameters = plain.Algorithm.Parameters.DeepClone().AsObject();
            parameters["screen"] = true;
            var screened = new Stories(
                plain with
                {
                    Algorithm = new(plain.Algorithm.Name) { Parameters = parameters },
                },
                3
            );
            var size = screened.Plan.Game.Size;
            var steps = screened.Rounds(4, 5);
            List<Round> Run(Stories stories, double[] second) =>
                Stories.Play(
                    stories.NewSession(),
                    steps.Select(
                        (step, t) =>
                            t == 2
                                ? step with
                                {
                                    Predictions = Stories.Panel([
                                        .. step.Predictions.Values.Chunk(size).Select((x, k) => k == 1 ? second : x),
                                    ]),
                                }
                                : step
                    )
                );

            var broken = Run(screened, [.. Enumerable.Repeat(1e9, size)]);
            var absent = Run(screened, null);

            Assert.Equal([1], broken[2].Issued.Screened);
            Assert.Equal(
                absent.SelectMany(round => round.Issued.Forecast),
                broken.SelectMany(round => round.Issued.Forecast)
            );
            Assert.Equal(absent[2].Issued.Weights, broken[2].Issued.Weights.Where((_, k) => k != 1));
            Assert.Equal(
                absent[2].Issued.ComponentWeights,
                broken[2].Issued.ComponentWeights.Where((_, i) => i % 5 != 1)
            );
        }
    }

    [Fact]
    public void The_guarantee_of_another_algorithm_lapses_once_the_screen_has_acted()
    {
        var session = Start(Options("ml-poly", """{"screen": true}"""));
        Stories.Play(session, Noisy(10, 1, 1, 1).Select(row => row.Step));
        Assert.True(session.Guarantee().Applies);

        Stories.Play(session, [new Row([100, 101, 1e9], 100).Step]);

        Assert.Contains("screen", session.Guarantee().Reason);
    }

    [Fact]
    public void The_default_s_screen_can_be_turned_off()
    {
        var answer = Play(Options("auto", """{"screen": false}"""), [new([1, 2, 3e9], 0)])[0];

        Assert.Equal(1e9 + 1, answer.Forecast[0], 1e-3);
    }

    [Theory]
    [InlineData(4, 8, 0)]
    [InlineData(4, 8, 3)]
    [InlineData(4, 1, 3)]
    [InlineData(2, 8, 0)]
    public void A_panel_sees_a_whole_table_go_wrong_where_no_single_row_would_show_it(
        int experts,
        int first,
        double factor
    )
    {
        // Errors of a fifth of the level hide a broken value in any one series.
        var cases = Market.Noisy(30, first + 3, 1, [.. Enumerable.Repeat(20.0, experts)]);
        bool IsBroken(Case one) => one.Origin == first || one.Origin == first + 1;

        var answers = Market.Play(Default, cases.ConvertAll(one => IsBroken(one) ? one.With(0, x => factor * x) : one));

        Assert.All(cases.Zip(answers), pair => Assert.Equal(IsBroken(pair.First) ? ["e0"] : [], pair.Second.Screened));
    }

    [Fact]
    public void A_panel_passes_a_model_that_has_always_said_0()
    {
        var cases = Market
            .Noisy(30, 10, 1, 10, 10, 10, 10)
            .ConvertAll(one => one.With(0, _ => 0) with { Outcome = (one.Series + one.Target) % 2 * 2 * one.Outcome });

        var answers = Market.Play(Default, cases);

        Assert.All(cases.Zip(answers).Where(pair => pair.First.Origin > 1), pair => Assert.Empty(pair.Second.Screened));
    }
}
