using MathNet.Numerics.Distributions;

namespace AggregationService.Core.Tests.Algorithms;

public class LinearPoolTests
{
    private static readonly double[] Levels = [0.025, 0.25, 0.5, 0.75, 0.975];

    [Fact]
    public void It_gives_the_quantiles_of_a_mixture_of_normal_distributions()
    {
        static double[] Quantiles(double mean, double deviation) =>
            Array.ConvertAll(Levels, level => Normal.InvCDF(mean, deviation, level));

        var pooled = Pool(Quantiles(10, 1), Quantiles(14, 3), Quantiles(-20, 0.5));

        Assert.Equal(
            Levels,
            pooled.Select(x => ((2 * Normal.CDF(10, 1, x)) + Normal.CDF(14, 3, x) + Normal.CDF(-20, 0.5, x)) / 4),
            (a, b) => Math.Abs(a - b) < 1e-5
        );
    }

    [Fact]
    public void Experts_who_agree_are_returned_as_they_are()
    {
        double[] skewed = [0, 0, 1, 5, 40];

        Assert.Equal(skewed, Pool(skewed, skewed, skewed));
    }

    [Fact]
    public void Equal_quantiles_are_a_mass_at_one_value()
    {
        // The masses are a half at 0, a quarter at 3 and a quarter at 7.
        var pooled = Pool([0, 0, 0, 0, 0], [3, 3, 3, 3, 3], [7, 7, 7, 7, 7]);

        Assert.Equal([0, 0], pooled.Take(2));
        Assert.InRange(pooled[2], 0, 3);
        Assert.InRange(pooled[3], 3, 7);
        Assert.Equal(7, pooled[4], 1e-9);
    }

    // The first expert counts double.
    private static IReadOnlyList<double> Pool(params double[][] experts) => new Aggregator(
            new()
            {
                Algorithm = new("linear-pool"),
                Forecast = new() { Kind = ForecastKind.Quantiles, Levels = Levels },
                Prior = new Dictionary<string, double> { ["e0"] = 2 },
            }
        ).Forecast(Configurations.Named(experts)).Values;
}
