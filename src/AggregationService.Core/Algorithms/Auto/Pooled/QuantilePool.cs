using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// One set of weights for a whole panel of quantiles: w ∝ prior / L⁶, with L the geometric mean of an expert's recent
/// losses, each relative to the other experts' in its round. A short record is drawn towards the average.
/// </summary>
internal sealed class QuantilePool(Game game, bool isScreened) : SurveyedPool
{
    private const double Sharpness = 6;

    private double series;

    public QuantileMixer Mixer { get; } = new(game.Shape.Levels ?? []);

    private ExpertMeans LogLosses { get; } = new();

    public override SeriesLearner NewSeries() => new QuantileSeries(game, isScreened);

    /// <summary>Adds one series' record.</summary>
    public void Add(ExpertMeans logLosses, double weight)
    {
        LogLosses.Add(logLosses, weight);
        series += weight;
    }

    public override void Add(Pool other, double weight)
    {
        base.Add(other, weight);
        var part = (QuantilePool)other;
        LogLosses.Add(part.LogLosses, weight);
        series += weight * part.series;
    }

    public override void Settle() { }

    public void Weigh(in RoundView round, Combination combination)
    {
        // Series rise and fall together, so one target of each is worth no more than the prior.
        var prior = PanelRecipe.MixturePrior + series;
        var weights = combination.Weights;
        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] = round.Priors[k] * Math.Exp(-Sharpness * LogLosses.MeanOf(round.Present[k], prior));
        }

        combination.Normalise();
    }

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        LogLosses.Transfer(archive);
        archive.Transfer(ref series);
    }
}
