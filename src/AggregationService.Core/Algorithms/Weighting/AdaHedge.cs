using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Hedge at η = ln K / Δ, where Δ sums the mixability gaps w·loss + (1/η) ln Σ w·exp(−η·loss). Then R ≤ 2Δ at equal
/// priors. de Rooij, van Erven, Grünwald and Koolen, "Follow the Leader If You Can, Hedge If You Must" (2014).
/// </summary>
internal sealed class AdaHedge(Game game, bool gradient, Lottery? lottery) : ExponentialWeights(game, gradient, lottery)
{
    private double gaps;
    private double temperature;
    private Scratch scores;
    private Scratch memory;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "adahedge",
            Summary = "Hedge with a learning rate that follows the data. Needs no tuning and no range.",
            Guarantee =
                "Regret at most twice what its learning rate has cost so far: "
                + "of order √(T ln N) at worst, and constant when one expert is clearly best.",
            Paper = Sources.DeRooij,
            Parameters = [Parameter.Gradient(false)],
            Variants = ["{}", """{"gradient": true}""", """{"perComponent": true}"""],
            Create = (game, arguments) => new AdaHedge(game, arguments.Flag("gradient"), null),
        };

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        archive.Transfer(ref gaps);
        archive.Transfer(ref temperature);
    }

    // The discount multiplies R and Δ alike, so it cancels.
    protected override double RateOnThePast(in RoundView round) => LogCount(round) / gaps;

    protected override void Learn(
        in RoundView round,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> losses,
        double ownLoss
    )
    {
        gaps *= round.Discount;
        temperature = gaps / LogCount(round);

        // The mix loss comes from the standings, since an expert whose weight has underflowed may be the one who wins
        // the round.
        var standings = Ledger.StandingsOf(round.Present);
        var before = scores.Take(round.Count);
        var gains = memory.Take(round.Count);
        TensorPrimitives.Subtract(standings, Lanes.Max(standings), before);

        // The leader's exponential is 1, so its weight already gives the soft maximum before the round.
        var leader = before.IndexOf(0);
        var potential = temperature * Math.Log(round.Priors[leader] / weights[leader] / Lanes.Sum(round.Priors));
        TensorPrimitives.Subtract(Lanes.Min(losses), losses, gains);
        var meanLoss = -Lanes.Dot(weights, gains);
        TensorPrimitives.MultiplyAdd(before, round.Discount, gains, before);
        var mixLoss = potential - WeightedSums.SoftMaximum(before, 1 / temperature, round.Priors, gains);
        gaps += Math.Clamp(meanLoss - mixLoss, 0, meanLoss);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var (regret, surprise) = Ledger.Worst();
        return Claim($"AdaHedge, {Bounds.Derived} after de Rooij et al.", regret, (surprise * temperature) + gaps);
    }

    private static double LogCount(in RoundView round) => Math.Log(Math.Max(round.Count, 2));
}
