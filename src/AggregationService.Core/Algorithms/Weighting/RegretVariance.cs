using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>The sum of squared regrets V, for the rules in which a weight grows as 1 / √V.</summary>
internal static class RegretVariance
{
    /// <summary>
    /// V ← α² V + (1 − α) max r², before the round's own r² is added. The leader has next to no regret, so without the
    /// second term its V would vanish, and it would keep all the weight whatever came after.
    /// </summary>
    public static void Discount(ExpertVector variances, double discount, ReadOnlySpan<double> regrets, double factor)
    {
        if (discount == 1)
        {
            return;
        }

        var largest = Overflow.Tame(Math.Max(Lanes.Max(regrets), -Lanes.Min(regrets)));
        var floor = factor * (1 - discount) * largest * largest;
        foreach (ref var variance in variances.All)
        {
            variance = variance > 0 ? (discount * discount * variance) + floor : 0;
        }
    }
}
