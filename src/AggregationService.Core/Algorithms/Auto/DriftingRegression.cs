using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>How a coefficient behaves before any data: its variance, and the share of it that lasts a round.</summary>
internal readonly record struct Drift(double Variance, double Persistence);

/// <summary>
/// forecast = mean + Σ θₖ (xₖ − mean) + a slow intercept + a fast one, with coefficients that drift. The weights sum to
/// 1 but may be negative. Past <paramref name="mostExperts"/> it drops θ for good, and tracks the intercepts alone.
/// </summary>
/// <param name="weights">The drift of θ, whose variance is shared among the experts.</param>
/// <param name="slow">The drift of the slow intercept, in units of the noise.</param>
/// <param name="fast">The drift of the fast intercept, in units of the noise.</param>
/// <param name="mostExperts">The most experts that get a coefficient.</param>
internal sealed class DriftingRegression(Drift weights, Drift slow, Drift fast, int mostExperts) : Member
{
    private const int Intercepts = 2;
    private const int RoundsToKnowNoise = 3;
    private const double NoiseMemory = 0.95;
    private const double OutlierDeviations = 4;
    private const double EarlyOutlierSpreads = 30;

    // Noise this far below the experts' departures would cost the covariance its digits.
    private const double LeastNoise = 1e-5;

    private readonly KalmanFilter filter = new();
    private Slots slots = new();
    private bool isDropped;
    private long rounds;
    private FadingMean noiseVariance;
    private FadingMean usualWeight;
    private double mean;
    private Scratch inputScratch;
    private Scratch persistenceScratch;
    private Scratch varianceScratch;
    private Scratch unitScratch;

    public override void Predict(in RoundView round, Combination combination)
    {
        Mean.Combine(round, combination);
        mean = combination.Forecast[0];
        var coefficients = filter.Coefficients;
        if (coefficients.IsEmpty)
        {
            return;
        }

        var shift = coefficients[0] + coefficients[1];
        var total = 0.0;
        for (var k = 0; k < round.Count; k++)
        {
            var coefficient = CoefficientOf(round.Present[k]);
            shift += coefficient * (round.Predictions[k] - mean);
            total += coefficient;
        }

        var shares = combination.Weights;
        for (var k = 0; k < shares.Length; k++)
        {
            shares[k] += round.Discount * (CoefficientOf(round.Present[k]) - (total * shares[k]));
        }

        combination.Forecast[0] = mean + (round.Discount * shift);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        Admit(round.Present);
        var size = Intercepts + slots.Count;
        var variances = Spread(
            varianceScratch.Take(size),
            slow.Variance,
            fast.Variance,
            weights.Variance / Math.Max(slots.Count, 1)
        );
        filter.Resize(variances);
        if (round.Discount != 1)
        {
            filter.Forget(round.Discount, variances);
        }

        var inputs = DeparturesFromMean(round, size);
        var spread = Math.Sqrt(Lanes.Dot(inputs, inputs));
        var error = feedback.Outcome[0] - combination.Forecast[0];
        error = Math.Abs(error) <= Recipe.Rounding * Math.Abs(mean) ? 0 : Tame(error);
        var trust = Trust(error, spread);
        usualWeight.Add(round.Weight, NoiseMemory);
        var importance = round.Weight / usualWeight.Value;
        noiseVariance.Add(trust * error * trust * error, NoiseMemory, importance);
        var noise = Math.Max(Math.Sqrt(noiseVariance.Value), LeastNoise * spread);
        if (noise > 0)
        {
            var standardiser = Math.Sqrt(importance) / noise;
            inputs[0] = noise;
            inputs[1] = noise;
            TensorPrimitives.Multiply(inputs, standardiser, inputs);
            var persistence = Spread(
                persistenceScratch.Take(size),
                slow.Persistence,
                fast.Persistence,
                weights.Persistence
            );
            filter.Observe(
                inputs,
                error * standardiser,
                trust,
                persistence,
                variances,
                Spread(unitScratch.Take(size), noise, noise, 1)
            );
        }
    }

    public override void Transfer(StateArchive archive)
    {
        filter.Transfer(archive);
        slots.Transfer(archive);
        archive.Transfer(ref isDropped);
        archive.Transfer(ref rounds);
        archive.Transfer(ref noiseVariance);
        archive.Transfer(ref usualWeight);
    }

    private static Span<double> Spread(Span<double> values, double forSlow, double forFast, double forExperts)
    {
        values.Fill(forExperts);
        values[0] = forSlow;
        values[1] = forFast;
        return values;
    }

    private double CoefficientOf(int expert) =>
        slots[expert] is var slot and not Slots.Unknown ? filter.Coefficients[Intercepts + slot] : 0;

    // An outlier counts as an error of a few deviations. Until the noise is known, the experts' spread is the only
    // yardstick.
    private double Trust(double error, double spread)
    {
        var limit = OutlierDeviations * Math.Sqrt(noiseVariance.Value);
        if (rounds++ < RoundsToKnowNoise)
        {
            limit = spread > Recipe.Rounding * Math.Abs(mean) ? Math.Max(limit, EarlyOutlierSpreads * spread) : 0;
        }

        return limit > 0 && Math.Abs(error) > limit ? limit / Math.Abs(error) : 1;
    }

    private void Admit(ReadOnlySpan<int> present)
    {
        if (!isDropped && slots.Count + slots.CountNewcomers(present) > mostExperts)
        {
            isDropped = true;
            slots = new();
        }

        slots.Admit(isDropped ? [] : present);
    }

    // An absent expert departs from the mean by nothing.
    private Span<double> DeparturesFromMean(scoped in RoundView round, int size)
    {
        var inputs = inputScratch.Take(size);
        inputs.Clear();
        for (var k = 0; !isDropped && k < round.Count; k++)
        {
            inputs[Intercepts + slots[round.Present[k]]] = round.Predictions[k] - mean;
        }

        return inputs;
    }
}
