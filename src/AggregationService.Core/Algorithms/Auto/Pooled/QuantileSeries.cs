using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// One series of quantiles. Its forecast is a linear pool with the <see cref="QuantilePool"/>'s weights, and it learns
/// nothing for itself: weights from one series' record are mostly noise.
/// </summary>
internal sealed class QuantileSeries(Game game, bool isScreened) : PooledSeries<QuantilePool>(game, isScreened)
{
    // This share of the round's mean loss is added to each, so that one lucky hit does not make a record.
    private const double LossFloor = 0.1;

    private readonly ExpertMeans logLosses = new();
    private Scratch scratch;

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        logLosses.Transfer(archive);
    }

    protected override void Combine(QuantilePool pool, long horizon, in RoundView round, Combination combination)
    {
        pool.Weigh(round, combination);
        pool.Mixer.Mix(round, combination);
    }

    protected override void Fade(double discount) => logLosses.Fade(PanelRecipe.Memory * discount);

    protected override void Learn(long horizon, in RoundView round, in Feedback feedback, double evidence)
    {
        // A preempted loss can be negative, which has no meaning as a ratio.
        var logs = scratch.Take(round.Count);
        for (var k = 0; k < logs.Length; k++)
        {
            logs[k] = Math.Max(feedback.ExpertLosses[k], 0);
        }

        var meanLoss = Lanes.Sum(logs) / logs.Length;
        if (!double.IsNormal(meanLoss))
        {
            return;
        }

        for (var k = 0; k < logs.Length; k++)
        {
            logs[k] = Math.Log((logs[k] / meanLoss) + LossFloor);
        }

        var meanLog = Lanes.Sum(logs) / logs.Length;
        for (var k = 0; k < logs.Length; k++)
        {
            logLosses.Add(round.Present[k], logs[k] - meanLog, evidence);
        }
    }

    protected override void Contribute(QuantilePool pool, double weight) => pool.Add(logLosses, weight);
}
