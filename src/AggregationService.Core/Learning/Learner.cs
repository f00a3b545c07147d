namespace AggregationService.Core.Learning;

/// <summary>An online algorithm: it predicts, and then it learns. It has no clock, no names and no threads.</summary>
internal abstract class Learner
{
    public virtual Abilities Abilities => Abilities.Usual;

    /// <summary>Sets the forecast and the weights. It changes nothing that <see cref="Transfer"/> saves.</summary>
    public abstract void Predict(in RoundView round, Combination combination);

    /// <summary>
    /// Learns from an outcome. It always comes straight after <see cref="Predict"/> on the same round, with that
    /// combination, so working memory may carry over between the two.
    /// </summary>
    public abstract void Update(in RoundView round, Combination combination, in Feedback feedback);

    /// <summary>
    /// What it forecasts for the round just learned when no earlier outcome is late. It is read straight after
    /// <see cref="Update"/>, and matters only to a learner whose forecasts allow for delay.
    /// </summary>
    public virtual ReadOnlySpan<double> ReplayedForecast(Combination combination) => combination.Forecast;

    /// <summary>
    /// Saves the state, or restores it into a new learner, exactly. The order of its calls is a stored format.
    /// </summary>
    public abstract void Transfer(StateArchive archive);

    /// <summary>The algorithm's theorem on the rounds learned so far, which may be none. Changes nothing.</summary>
    public abstract Theorem Evaluate(Evidence evidence);

    /// <summary>
    /// An empty pool, if the algorithm learns across a panel's series. Otherwise each horizon gets a learner.
    /// </summary>
    public virtual Pool? NewPool() => null;
}

/// <summary>What a learner can honour. The rest is refused before it reaches the learner.</summary>
[Flags]
internal enum Abilities
{
    None = 0,
    Discounts = 1,
    RoundWeights = 2,

    /// <summary>It learns from the experts' losses, so that the preempt policy can offset them.</summary>
    Offsets = 4,

    /// <summary>It takes features, and so rounds without experts.</summary>
    Features = 8,

    /// <summary>Its cost grows faster than its inputs, so the limit on regression inputs binds.</summary>
    Regression = 16,

    Usual = Discounts | RoundWeights | Offsets,
}
