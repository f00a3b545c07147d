using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Weights for learners whose learning rate is infinite for an expert with no record, who would otherwise take
/// everything.
/// </summary>
internal static class Untried
{
    public const double Score = double.NegativeInfinity;

    /// <summary>
    /// Gives each untried expert its prior share, and divides the rest ∝ exp(score), times the prior if asked.
    /// </summary>
    public static void Weigh(
        ReadOnlySpan<double> scores,
        ReadOnlySpan<double> priors,
        bool scaleByPrior,
        Combination combination
    )
    {
        var weights = combination.Weights;
        Lanes.Exp(scores, Math.Max(Lanes.Max(scores), double.MinValue), 1, weights);
        double triedPrior = 0;
        double triedWeight = 0;
        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] *= scaleByPrior ? priors[k] : 1;
            triedWeight += weights[k];
            triedPrior += scores[k] == Score ? 0 : priors[k];
        }

        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] = scores[k] == Score ? priors[k] : weights[k] / triedWeight * triedPrior;
        }

        combination.Normalise();
    }
}
