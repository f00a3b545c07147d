namespace AggregationService.Core.Learning;

/// <summary>
/// Learns one series of a panel, at all its horizons. It is taught target by target, and the forecasts of one target in
/// the order of their origins. A round's index counts the forecasts of its series and horizon.
/// </summary>
internal abstract class SeriesLearner
{
    /// <summary>Sets the forecast and the weights. It changes nothing that <see cref="Transfer"/> saves.</summary>
    /// <param name="pool">The settled pool of the whole panel; null for an algorithm that shares nothing.</param>
    /// <param name="horizon">The target less the origin, in the panel's unit.</param>
    /// <param name="round">The predictions.</param>
    /// <param name="combination">Where the answer goes.</param>
    public abstract void Predict(Pool? pool, long horizon, in RoundView round, Combination combination);

    /// <summary>Comes before the first lesson of each target, with the factor on the past.</summary>
    public virtual void BeginTarget(double discount) { }

    /// <summary>
    /// Learns from an outcome. It sees no pool, so that one series can be taught again alone; what it needs of the pool
    /// must be in the round's memo. The memo is empty where the forecast was not this learner's.
    /// </summary>
    public abstract void Learn(long horizon, in RoundView round, in Feedback feedback);

    /// <summary>Adds what this series knows now to a pool.</summary>
    public virtual void Contribute(Pool pool, double weight) { }

    /// <summary>Adds what can be told of a round before any forecast of its origin and request is made.</summary>
    public virtual void Survey(Pool pool, long horizon, in RoundView round) { }

    /// <summary>Saves the state, or restores it into a new learner, exactly.</summary>
    public abstract void Transfer(StateArchive archive);
}
