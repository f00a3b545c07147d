using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Scoring;

public class IntervalTests
{
    private static readonly AggregatorOptions Eighty = Options("mean") with { Intervals = [0.8] };

    [Fact]
    public void They_follow_the_sun_where_the_recent_error_cannot()
    {
        static double Sun(int hour) => Math.Max(0, Math.Round(Math.Sin((hour % 24 - 6) * Math.PI / 12), 6));
        List<Row> rows =
        [
            .. Noisy(24 * 100, 1, 1, 1, 1)
                .Select((row, t) => new Row([.. row.Predictions.Select(x => x * Sun(t))], row.Outcome * Sun(t))),
        ];
        double Coverage(List<Issued> answers, Func<double, bool> isCounted) =>
            answers.Index().Where(x => isCounted(Sun(x.Index))).Average(x => Holds(x.Item, rows[x.Index]) ? 1 : 0);

        var spread = Play(Eighty, rows);
        var recent = Play(Eighty with { IntervalMethod = IntervalMethod.RecentError }, rows);

        Assert.Equal(0.8, Coverage(spread, sun => sun > 0), 0.02);
        Assert.InRange(Coverage(spread, sun => sun > 0.9) - Coverage(recent, sun => sun > 0.9), 0.15, 1);
        Assert.Equal([0, 0], spread[^1].Intervals);
        Assert.InRange(Coverage(recent, sun => sun > 0), 0.5, 0.65);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    public void They_never_start_at_width_0(double value)
    {
        var answers = Play(
            Eighty,
            [new([value], value), new([value, value], value), new([value], value + 1), new([value], 0)]
        );

        Assert.All(answers, answer => Assert.True(Width(answer) > 0));
    }

    [Theory]
    [InlineData(0, true, 40)]
    [InlineData(100, true, 101)]
    [InlineData(100, false, 101)]
    public void They_recover_quickly_from_one_wild_value(int round, bool isOutcome, int recovered)
    {
        var rows = Noisy(recovered + 20, 1, 1, 1);
        var usual = Play(Eighty, rows)[recovered..].Average(Width);
        rows[round] = isOutcome
            ? rows[round] with
            {
                Outcome = 1e9,
            }
            : rows[round] with
            {
                Predictions = [1e9, 100, 100],
            };

        Assert.InRange(Play(Eighty, rows)[recovered..].Average(Width) / usual, 0.6, 1.6);
    }

    [Fact]
    public void A_screened_prediction_does_not_widen_them()
    {
        var options = new AggregatorOptions { Intervals = [0.8] };
        double WidthWith(double third) =>
            Width(Play(options, [.. Noisy(30, 1, 1, 1), new([100, 101, third], 100)])[^1]);

        Assert.Equal(WidthWith(double.NaN), WidthWith(1e9), 1e-9);
    }

    [Theory]
    [InlineData(IntervalMethod.Spread)]
    [InlineData(IntervalMethod.RecentError)]
    public void They_keep_to_the_range_and_outcomes_beyond_it_do_not_wind_them_up(IntervalMethod method)
    {
        var options = Eighty with
        {
            Forecast = new() { Range = [0, 105] },
            IntervalMethod = method,
        };

        var answers = Play(options, Noisy(2000, 1, 1, 1));

        Assert.All(answers.SelectMany(answer => answer.Intervals), end => Assert.InRange(end, 0, 105));
        Assert.InRange(answers[1000..].Average(Width), 0.5, 4);
    }

    [Fact]
    public void A_configuration_stored_before_there_was_a_choice_keeps_the_recent_error()
    {
        Assert.Equal(IntervalMethod.RecentError, StoredOptions.Complete(Eighty).IntervalMethod);
        Assert.Equal(IntervalMethod.Spread, StoredOptions.Complete(Start(Eighty).Plan.Options).IntervalMethod);
    }

    private static double Width(Issued answer) => answer.Intervals[1] - answer.Intervals[0];

    private static bool Holds(Issued answer, Row row) =>
        answer.Intervals[0] <= row.Outcome && row.Outcome <= answer.Intervals[1];
}
