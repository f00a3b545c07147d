using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;
using MathNet.Numerics;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Hedge on the miss loss, scored as issued against the latest outcomes: L ≤ (ln(1/π) + η·Lᵢ) / (1 − β), widened by how
/// far revisions have moved the experts' losses. "Hedging bounds" (2018), §3.1 to §3.3.
/// </summary>
internal static class RevisionBounds
{
    private const Departures Covered = Departures.Discount | Departures.RoundWeight | Departures.UnequalPriors;

    /// <summary>Freund and Schapire's bound on Hedge's loss, where every loss is in [0, 1].</summary>
    public static double LossBound(double surprise, double learningRate, double expertLoss)
    {
        // At the least rates, Expm1 loses its sign and the product with a loss underflows.
        var lostShare = Math.Abs(SpecialFunctions.Expm1(-learningRate));
        return (surprise / lostShare) + (learningRate / lostShare * expertLoss);
    }

    public static Theorem Of(Evidence evidence, double learningRate, RegretLedger ledger)
    {
        if (evidence.IsReplay)
        {
            var own = ledger.Worst();
            var leaderLoss = ledger.Loss - own.Regret;
            return new(
                Sources.Revisions,
                own.Regret,
                LossBound(own.Surprise, learningRate, leaderLoss) - leaderLoss,
                Covered
            );
        }

        var sums = evidence.Scores.Discounted ?? evidence.Scores.Plain;
        var (regret, leader) = evidence.Scores.Worst(sums);
        var best = leader.GetValueOrDefault();
        var surprise = leader is null ? 0 : ledger.Surprise(best);
        var bestLoss = leader is null ? 0 : sums.Losses[best];
        var revisions = evidence.Revisions;
        var isRevised = evidence.Departures.HasFlag(Departures.Revision);
        if (isRevised && evidence.Policy == RevisionPolicy.First)
        {
            var drift = evidence.Scores.Rounds * (revisions.LargestGap[best] + Lanes.Max(revisions.LargestGap.All));
            return new(
                $"{Sources.Revisions}, §3.2: learning from first reports",
                regret,
                LossBound(surprise, learningRate, bestLoss + drift) - bestLoss,
                Covered | Departures.Revision
            );
        }

        var bound = LossBound(surprise, learningRate, bestLoss);
        if (isRevised && evidence.Policy == RevisionPolicy.Replay)
        {
            // The printed bound of §3.3 is false. This one holds because no weight is further than β^(−2Θ) from its
            // value under final losses.
            var theta = Enumerable.Range(0, ledger.Priors.Length).Max(revisions.LagWeightedTheta);
            return new(
                $"{Sources.Revisions}, §3.3 as corrected: learning from revised outcomes",
                regret,
                (bound * Math.Exp(2 * learningRate * theta)) - bestLoss,
                Covered | Departures.Revision
            );
        }

        return new($"{Sources.Revisions}, §3.1: no revisions", regret, bound - bestLoss, Covered);
    }
}
