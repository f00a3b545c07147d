using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>Under perComponent, small requests could otherwise ask for gigabytes of state.</summary>
public class StateLimitTests
{
    [Theory]
    [InlineData("ml-poly", 1000, 1000)]
    [InlineData("ridge", 100, 100)]
    public void Listed_experts_are_limited_by_the_components(string algorithm, int components, int most)
    {
        AggregatorOptions Listing(int experts) =>
            PerComponent(algorithm, components) with
            {
                Experts = [.. Enumerable.Range(0, experts).Select(k => $"e{k}")],
            };

        Assert.Equal(most, Start(Listing(most)).Experts.Count);
        Assert.Contains("perComponent", Assert.Throws<RefusalException>(() => Start(Listing(most + 1))).Message);
    }

    [Theory]
    [InlineData("ml-poly", 10)]
    [InlineData("ridge", 3)]
    public void So_are_newcomers_and_the_session_goes_on_without_them(string algorithm, int most)
    {
        var limits = new Limits { NumbersPerRound = 40, RegressionInputs = 6 };
        var session = new Session(new SessionPlan(PerComponent(algorithm, 4), limits), limits);
        Round Play(int expert) =>
            session
                .Apply(
                    new Step
                    {
                        Predictions = new([$"e{expert}"], [1, 2, 3, 4], [4]),
                        Outcome = Observation.Of([1, 2, 3, 4]),
                    },
                    default
                )
                .Round;
        for (var expert = 0; expert < most; expert++)
        {
            Play(expert);
        }

        Assert.Contains("perComponent", Assert.Throws<RefusalException>(() => Play(most)).Message);
        Assert.Equal(most + 1, Play(0).Index);
    }

    private static AggregatorOptions PerComponent(string algorithm, int components) =>
        Options(algorithm, """{"perComponent": true}""") with
        {
            Forecast = new() { Kind = ForecastKind.Vector, Size = components },
        };
}
