using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Hedge at η = √(ln K / T) / S, with T from a <see cref="RateSchedule"/>. S is the game's largest loss, or the widest
/// spread of one round's losses so far if that is larger. Lecture notes on expert advice and on online convex
/// optimisation.
/// </summary>
internal sealed class ScheduledHedge(Game game, RateSchedule schedule, bool gradient, Lottery? lottery)
    : ExponentialWeights(game, gradient, lottery)
{
    private readonly RegretLedger? epoch = schedule.Doubles ? new() : null;

    // The log loss's largest value comes from its floor, and is far above any that is usual.
    private double scale = gradient || game.LossName == LossName.Log ? 0 : game.LargestLoss ?? 0;

    // Temperatures are 1/η. Each finished epoch of the doubling trick leaves its own in the bound.
    private double temperature;
    private double pastTemperatures;
    private double gaps;

    protected override RegretLedger Memory => epoch ?? Ledger;

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        schedule.Transfer(archive);
        epoch?.Transfer(archive);
        archive.Transfer(ref scale);
        archive.Transfer(ref temperature);
        archive.Transfer(ref pastTemperatures);
        archive.Transfer(ref gaps);
    }

    protected override double RateOnThePast(in RoundView round) =>
        schedule.Restarts ? 0 : round.Discount / Temperature(round);

    protected override void Learn(
        in RoundView round,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> losses,
        double ownLoss
    )
    {
        if (schedule.Restarts)
        {
            pastTemperatures += temperature;
            epoch?.Forget();
        }

        pastTemperatures *= round.Discount;
        temperature = Temperature(round);

        // Hoeffding's lemma bounds the gap. So does the round's whole regret, which is less when the spread has just
        // jumped.
        var least = Lanes.Min(losses);
        var spread = Lanes.Max(losses) - least;
        gaps =
            (round.Discount * gaps)
            + (
                spread > 0
                    ? Math.Min(spread / temperature * spread / 8, Math.Max(Lanes.Dot(weights, losses) - least, 0))
                    : 0
            );
        scale = Math.Max(scale, spread);
        schedule.Advance(round.Discount);
        epoch?.Add(round, losses, ownLoss);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var (regret, surprise) = Ledger.Worst();
        return Claim(
            $"Hedge with a changing rate, {Bounds.Derived}",
            regret,
            (surprise * (pastTemperatures + temperature)) + gaps
        );
    }

    private double Temperature(in RoundView round) =>
        scale * Math.Sqrt(schedule.Length(round.Discount) / Math.Log(Math.Max(round.Count, 2)));
}
