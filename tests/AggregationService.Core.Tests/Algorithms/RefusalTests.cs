namespace AggregationService.Core.Tests.Algorithms;

/// <summary>A combination that makes no sense is refused, with what would work.</summary>
public class RefusalTests
{
    [Theory]
    [InlineData("point absolute", "'unbounded-square'", "adahedge")]
    [InlineData("point square", "'aggregating'", "forecast.range")]
    [InlineData("range absolute", "'aggregating'", "weak-aggregating")]
    [InlineData("range square", "'aggregating', 'eta': 1", "leave it out")]
    [InlineData("point absolute", "'weak-aggregating'", "forecast.range")]
    [InlineData("range percentage", "'weak-aggregating'", "exclude 0")]
    [InlineData("binary log", "'weak-aggregating'", "use aggregating")]
    [InlineData("distribution rps", "'weak-aggregating', 'substitution': 'minimax'", "average")]
    [InlineData("range absolute", "'defensive'", "binary")]
    [InlineData("point square", "'aar'", "forecast.range")]
    [InlineData("range absolute", "'kernel-aar'", "square loss")]
    [InlineData("range square", "'aar', 'a': 0", "must be a number in")]
    [InlineData("range square", "'kernel-aar', 'a': 1, 'horizon': 9", "only one")]
    [InlineData("range square", "'kernel-aar', 'kernel': {'name': 'linear', 'width': 1}", "gaussian")]
    [InlineData("point square", "'halving'", "binary")]
    [InlineData("point square", "'weighted-majority'", "binary")]
    [InlineData("binary zero-one", "'weighted-majority', 'epsilon': 1", "(0, 1)")]
    [InlineData("point square", "'hedge', 'eta': 1, 'beta': 0.5", "only one")]
    [InlineData("point square", "'hedge', 'eta': 1, 'horizon': 9", "only one")]
    [InlineData("point square", "'hedge', 'schedule': 'horizon'", "give both")]
    [InlineData("point square", "'hedge', 'schedule': 'anytime', 'horizon': 9", "without a horizon")]
    [InlineData("point square", "'hedge', 'seed': 1", "sample")]
    [InlineData("point square", "'hedge', 'mode': 'sample', 'gradient': true", "average")]
    [InlineData("binary zero-one", "'adahedge', 'gradient': true", "absolute")]
    [InlineData("binary zero-one", "'ogd'", "weighted-majority")]
    [InlineData("quantiles pinball", "'ogd', 'domain': 'free'", "simplex")]
    [InlineData("point square", "'ogd', 'eta': 1, 'strongConvexity': 1", "only one")]
    [InlineData("point square", "'adagrad', 'domain': 'free', 'radius': 2", "ball")]
    [InlineData("point square", "'ftrl', 'regularizer': 'entropic', 'domain': 'ball'", "euclidean")]
    public void At_creation(string game, string algorithm, string advice) =>
        Assert.Contains(
            advice,
            Assert.Throws<RefusalException>(() => new Aggregator(Configurations.Of(game, algorithm))).Message
        );

    [Fact]
    public void Halving_refuses_a_round_s_weight()
    {
        var aggregator = new Aggregator(Configurations.Of("binary zero-one", "'halving'"));
        Assert.Contains("weight", Assert.Throws<RefusalException>(() => aggregator.Play([0, 1], 0, weight: 2)).Message);
    }

    [Fact]
    public void A_round_on_which_the_kernel_overflows_is_refused_and_the_next_is_not()
    {
        var aggregator = new Aggregator(
            Configurations.Of("range square", "'kernel-aar', 'kernel': {'name': 'polynomial', 'degree': 9}")
        );
        aggregator.Play([1, 2], 1);
        Assert.Contains("rescale", Assert.Throws<RefusalException>(() => aggregator.Play([1e50, 2], 1)).Message);
        Assert.Equal(2, aggregator.Play([1, 2], 1).Index);
        Assert.True(aggregator.Regret().Guarantee.Applies);
    }
}
