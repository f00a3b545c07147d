using AggregationService.Core.Algorithms;
using AggregationService.Core.Games;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Tests.Panels;

/// <summary>What a panel's forecasts may know, and that nothing else changes them.</summary>
public class HonestyTests
{
    private static readonly AggregatorOptions Poly = new() { Algorithm = new("ml-poly") };

    public static TheoryData<string> Algorithms => [.. Catalogue.All.Select(algorithm => algorithm.Name)];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Each_series_and_horizon_gets_the_forecasts_of_a_session(string name)
    {
        var examples = Catalogue.Examples(Catalogue.Find(name)).DistinctBy(options => options.Forecast.Kind);
        foreach (var example in examples)
        {
            var options = name == "auto" ? example with { Algorithm = new(name) { ["version"] = 1 } } : example;
            var chain = new Chain(options, series: 2, origins: 24, horizons: [0, 2]);
            Playing.AssertClose(chain.PlaySessions(), chain.PlayNights(chain.NewPanel()), tolerance: 0);
        }
    }

    [Theory]
    [InlineData("""{"algorithm": {"name": "ml-poly"}, "discount": 0.9, "prior": {"e1": 3}, "intervals": [0.5, 0.9]}""")]
    [InlineData("""{"algorithm": {"name": "auto", "version": 1}, "intervals": [0.8]}""")]
    [InlineData("""{"algorithm": {"name": "boa", "screen": true}, "revisions": {"policy": "first"}}""")]
    [InlineData("""{"algorithm": {"name": "hedge", "eta": 0.1}, "revisions": {"policy": "preempt", "lag": 6}}""")]
    public void That_holds_for_every_option_and_far_past_the_first_checkpoints(string options)
    {
        var chain = new Chain(OptionsJson.Parse(options), series: 3, origins: 90, horizons: [-1, 1, 3]);
        Playing.AssertClose(chain.PlaySessions(), chain.PlayNights(chain.NewPanel()), tolerance: 0);
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"forecast": {"kind": "quantiles", "levels": [0.1, 0.5, 0.9]}}""")]
    public void The_order_of_upload_changes_no_forecast(string options)
    {
        var chain = new Chain(OptionsJson.Parse(options), series: 140, origins: 20, horizons: [0, 2]);
        var nightly = chain.PlayNights(chain.NewPanel());
        PanelRow[] history = [.. chain.Forecasts, .. chain.Outcomes];
        var inOrder = chain.NewPanel().Send(history);
        new Random(2).Shuffle(history);
        Playing.AssertClose(inOrder, chain.NewPanel().Send(history), tolerance: 0);
        Playing.AssertClose(nightly, inOrder);

        var outcomesFirst = chain.NewPanel();
        outcomesFirst.Send(chain.Outcomes);
        var parts = chain
            .Forecasts.GroupBy(row => (row.Origin, row.Series[^1] < '5'))
            .OrderBy(part => part.Key.Origin.Value.Value);
        Playing.AssertClose(nightly, parts.SelectMany(outcomesFirst.Send).ToDictionary());
    }

    [Fact]
    public void No_forecast_depends_on_an_outcome_dated_after_its_origin()
    {
        var chain = new Chain(new(), series: 5, origins: 30, horizons: [1, 4]);
        var altered = chain.Outcomes.Select(row =>
            row is { AsOf.Value: > 20, Void: false } ? row with { Outcome = Observation.Of(7) } : row
        );
        var truth = chain.NewPanel().Send([.. chain.Forecasts, .. chain.Outcomes]);
        var other = chain.NewPanel().Send([.. chain.Forecasts, .. altered]);
        Assert.All(chain.Forecasts.Where(row => row.Origin.Value.Value <= 20), row =>
            Assert.Equal(truth[row.Key()], other[row.Key()])
        );
        Assert.Contains(chain.ForecastsAt(21), row => truth[row.Key()][0] != other[row.Key()][0]);
    }

    [Theory]
    [InlineData(0, 9, true)]
    [InlineData(1, 9, false)]
    [InlineData(1, 8, true)]
    public void An_undated_outcome_teaches_once_its_lag_is_over(int lag, int target, bool teaches)
    {
        double LastForecast(double outcome)
        {
            var panel = new Panel(Poly, new() { Lag = lag });
            panel.Report(
                Enumerable.Range(1, 10).Select(step => new OutcomeRow("s", step, step == target ? outcome : 1.5))
            );
            return panel.Forecast(Enumerable.Range(0, 10).Select(step => Row("s", step, step + 1))).Forecasts[^1].Value;
        }

        Assert.Equal(teaches, LastForecast(0) != LastForecast(9));
    }

    [Theory]
    [InlineData("ml-poly", new[] { 0, 1 })]
    [InlineData("ml-poly", new[] { -2, 1 })]
    [InlineData("auto", new[] { -1, 0, 1 })]
    public void An_undated_outcome_never_teaches_an_origin_that_still_forecasts_it(string algorithm, int[] horizons)
    {
        // The other series comes first, in a request of its own, and so must not have pooled the outcome either.
        double[] LastForecasts(double outcome)
        {
            var panel = new Panel(new() { Algorithm = new(algorithm) });
            var secret = 20 + horizons[0];
            panel.Report(
                from step in Enumerable.Range(-2, 30)
                select new OutcomeRow("s", step, step == secret ? outcome : 1.5)
            );
            panel.Forecast(
                from step in Enumerable.Range(0, 20)
                from horizon in horizons
                select Row("s", step, step + horizon)
            );
            var other = panel.Forecast([Row("other", 20, 21)]);
            var own = panel.Forecast(horizons.Select(horizon => Row("s", 20, 20 + horizon)));
            return [.. other.Forecasts.Concat(own.Forecasts).Select(forecast => forecast.Value)];
        }

        Assert.Equal(LastForecasts(1.2), LastForecasts(2.9));
    }

    [Fact]
    public void A_vintage_is_known_on_its_calendar_day_where_origins_are_days()
    {
        double Second(DateTime asOf)
        {
            var panel = new Panel(Poly);
            var day = new DateOnly(2026, 3, 9);
            panel.Report([new OutcomeRow("s", day.AddDays(1), 1) { AsOf = asOf }]);
            return panel
                .Forecast([Row("s", day, day.AddDays(1)), Row("s", day.AddDays(2), day.AddDays(3))])
                .Forecasts[1]
                .Value;
        }

        Assert.Equal(1, Second(new DateTime(2026, 3, 11, 23, 0, 0)));
        Assert.Equal(2, Second(new DateTime(2026, 3, 12, 0, 30, 0)));
    }

    [Fact]
    public void A_row_for_an_older_origin_gets_the_prior_weighted_mean_and_is_then_learned_from()
    {
        var panel = new Panel(
            new()
            {
                Algorithm = new("hedge") { ["eta"] = 10 },
                Prior = new Dictionary<string, double> { ["b"] = 3 },
            }
        );
        panel.Forecast([Row("other", 5, 6)]);
        panel.Report([new OutcomeRow("s", 3, 1)]);
        var late = panel.Forecast([Row("s", 2, 3)]);
        Assert.Equal(2.5, late.Forecasts[0].Value);
        Assert.Contains("prior-weighted mean", Assert.Single(late.Notes));
        Assert.Equal(2.25, panel.Regret().Loss);
        Assert.Equal(1, panel.Forecast([Row("s", 6, 7)]).Forecasts[0].Value, 6);
    }

    internal static ForecastRow Row(string series, PanelTime origin, PanelTime target, double a = 1, double b = 3) =>
        new(series, origin, target, new Dictionary<string, double> { ["a"] = a, ["b"] = b });
}
