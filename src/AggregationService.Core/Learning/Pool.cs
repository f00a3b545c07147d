namespace AggregationService.Core.Learning;

/// <summary>
/// What the series of a panel learn together. It is plain sums over the series, so it can be made in parts, and a
/// corrected series only has its part made again.
/// </summary>
internal abstract class Pool
{
    /// <summary>The share of a series' statistics that lasts through an origin at which it learns nothing.</summary>
    public abstract double Memory { get; }

    /// <summary>A learner for one series, which contributes to pools of this kind and reads them.</summary>
    public abstract SeriesLearner NewSeries();

    /// <summary>Adds the sums of another pool of this kind.</summary>
    public abstract void Add(Pool other, double weight);

    /// <summary>Fits what is shared, once all sums are in. After it the pool is only read, on several threads.</summary>
    public abstract void Settle();

    /// <summary>Saves the sums, or restores them into a new pool, exactly.</summary>
    public abstract void Transfer(StateArchive archive);
}
