using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>A learner with a theorem, and the departures that such proofs usually cover.</summary>
internal abstract class ProvenLearner : Learner
{
    /// <summary>
    /// What a proof covers when it needs no range, and takes discounts, weights and priors in its stride.
    /// </summary>
    protected const Departures AnyScaling =
        Departures.Discount | Departures.RoundWeight | Departures.UnequalPriors | Departures.OutsideRange;

    /// <summary>The same for a proof that needs the outcomes in range.</summary>
    protected const Departures OutcomesInRange = AnyScaling & ~Departures.OutcomeOutsideRange;
}
