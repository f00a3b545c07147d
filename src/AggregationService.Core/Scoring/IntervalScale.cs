using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>The absolute error that is expected of a forecast, of which each interval is a multiple.</summary>
internal abstract class IntervalScale
{
    /// <summary>Changes nothing. As in <see cref="Add"/>, <paramref name="learned"/> rounds have gone before.</summary>
    public abstract double Expect(double forecast, in RoundView round, long learned);

    public abstract void Add(double forecast, in RoundView round, double outcome, long learned);

    /// <summary>Whether the forecast alone, with no width, has been right often enough for this level.</summary>
    public virtual bool IsSure(double forecast, in RoundView round, double level) => false;

    public abstract void Transfer(StateArchive archive);
}

/// <summary>The mean absolute error of about the last 20 rounds.</summary>
internal sealed class RecentErrorScale : IntervalScale
{
    private const double Memory = 20;

    private double recentError;

    // Before any outcome, the experts' spread is the only scale there is.
    public override double Expect(double forecast, in RoundView round, long learned)
    {
        if (learned > 0)
        {
            return recentError;
        }

        var sum = 0.0;
        foreach (var prediction in round.Predictions)
        {
            sum += Math.Abs(prediction - forecast);
        }

        return sum / Math.Max(round.Count, 1);
    }

    public override void Add(double forecast, in RoundView round, double outcome, long learned)
    {
        recentError += (Math.Abs(outcome - forecast) - recentError) / Math.Min(learned + 1, Memory);
    }

    public override void Transfer(StateArchive archive) => archive.Transfer(ref recentError);
}
