using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Draws one expert with the probabilities of the weights. The random number depends on the seed and the round's index
/// alone.
/// </summary>
internal sealed class Lottery(long seed)
{
    private const long LargestSeed = 1L << 53;
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private Scratch keys;
    private Scratch places;

    public static Parameter Seed { get; } =
        Parameter.Whole("seed", "Fixes the random draws; the default is 0.", -LargestSeed, LargestSeed);

    public static Lottery From(Arguments arguments)
    {
        arguments.Fill(Seed.Name, 0L);
        return new Lottery(arguments.Whole(Seed.Name).GetValueOrDefault());
    }

    /// <summary>Sets the forecast to the drawn expert's prediction.</summary>
    public void Draw(in RoundView round, Combination combination)
    {
        // The experts line up by what they predict, so that the order in which they joined does not matter.
        var size = combination.Forecast.Length;
        var lineUp = places.Take(round.Count);
        var sortKeys = keys.Take(round.Count);
        for (var k = 0; k < lineUp.Length; k++)
        {
            lineUp[k] = k;
            sortKeys[k] = SortKey(round.Prediction(k, size));
        }

        sortKeys.Sort(lineUp);
        var weights = combination.Weights;
        var remaining = Uniform(round.Index);
        var drawn = 0;
        for (var i = 0; i < lineUp.Length && remaining >= 0; i++)
        {
            var expert = (int)lineUp[i];
            drawn = weights[expert] > 0 ? expert : drawn;
            remaining -= weights[expert];
        }

        round.Prediction(drawn, size).CopyTo(combination.Forecast);
    }

    // The factors are in no rational proportion, so that different predictions do not tie.
    private static double SortKey(ReadOnlySpan<double> prediction)
    {
        var key = 0.0;
        for (var i = 0; i < prediction.Length; i++)
        {
            key += prediction[i] / (Math.PI + i);
        }

        return key;
    }

    // SplitMix64's output function.
    private static ulong Scramble(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private double Uniform(long index) =>
        (Scramble(Scramble((ulong)seed) + ((ulong)index * GoldenGamma)) >> 11) / (double)(1L << 53);
}
