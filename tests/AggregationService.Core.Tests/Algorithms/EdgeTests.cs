using static AggregationService.Core.Tests.Support.Configurations;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>Combinations at the edge of what a paper describes.</summary>
public class EdgeTests
{
    [Fact]
    public void Ogd_on_its_default_domain_mixes_features_from_a_uniform_start()
    {
        var aggregator = new Aggregator(Of("point square", "'ogd', 'eta': 0.01"));
        var first = aggregator.Regress([1, 3]);
        aggregator.Report(first.Round, 3);

        // g = −2·(1, 3), so the step reaches (0.52, 0.56), and the projection takes 0.04 off each.
        var second = aggregator.Regress([1, 3]);
        Assert.Equal(2, first.Value, 1e-12);
        Assert.Equal(0.48, second.Weights["x0"], 1e-12);
        Assert.Equal(2.04, second.Value, 1e-12);
        Assert.Equal(2, aggregator.Regret().Guarantee.Regret.Value, 1e-12);
    }

    [Fact]
    public void A_horizon_with_an_unbounded_kernel_takes_its_scale_from_the_first_round()
    {
        var kernel = new Aggregator(Of("range square", "'kernel-aar', 'horizon': 9, 'kernel': {'name': 'linear'}"));
        var linear = new Aggregator(Of("range square", "'aar', 'a': 15"));
        foreach (var inputs in new double[][] { [3, 4], [1, -2], [6, 0.5], [2, 2] })
        {
            Assert.Equal(linear.Play(inputs, 1.5).Value, kernel.Play(inputs, 1.5).Value, 1e-12);
        }

        Assert.Equal(linear.Regret().Guarantee.Bound.Value, kernel.Regret().Guarantee.Bound.Value, 1e-9);
        Assert.DoesNotContain("Corollary", kernel.Regret().Guarantee.Source);
    }

    [Fact]
    public void A_lone_voter_has_no_regret_at_the_least_epsilon()
    {
        var aggregator = new Aggregator(Of("binary zero-one", "'weighted-majority', 'epsilon': 5e-324"));
        aggregator.Play([0], 1, weight: 0.25);

        Assert.Equal(0, aggregator.Regret().Guarantee.Bound);
        Assert.True(aggregator.Regret().Guarantee.Applies);
    }

    [Theory]
    [InlineData("'auto'")]
    [InlineData("'ml-poly'")]
    [InlineData("'fixed-share', 'eta': 0.05, 'share': 0")]
    [InlineData("'hedge'")]
    public void No_bound_is_claimed_on_the_zero_one_loss_where_every_vote_can_be_made_wrong(string algorithm)
    {
        var aggregator = new Aggregator(Of("binary zero-one", algorithm));
        for (var t = 0; t < 400; t++)
        {
            var forecast = aggregator.Forecast(Named([0.0, 1.0]));
            aggregator.Report(forecast.Round, forecast.Value >= 0.5 ? 0 : 1);
        }

        var report = aggregator.Regret();
        Assert.True(report.Regret >= 200);
        Assert.False(report.Guarantee.Applies);
        Assert.Contains("zero-one", report.Guarantee.Reason);
    }
}
