using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// A round of points as the members see it: the median, and each expert's departure from it. A departure is cut to a
/// few times the typical one, so no single expert can drag a member far. This is working memory, one for each thread.
/// </summary>
internal sealed class Consensus
{
    /// <summary>The input before it is the intercept's: the series' usual error.</summary>
    public const int FirstExpert = 1;

    [ThreadStatic]
    private static Consensus? ofThread;

    private readonly Median median = new(Game.From(forecast: null, loss: null));
    private readonly Combination middle = new(1);
    private Scratch departures;
    private Scratch inputs;
    private int inputCount;

    public double Centre => middle.Forecast[0];

    /// <summary>The weights that give the <see cref="Centre"/>.</summary>
    public ReadOnlySpan<double> CentreWeights => middle.Weights;

    /// <summary>By position in the round.</summary>
    public ReadOnlySpan<double> Departures => departures.Take(CentreWeights.Length);

    /// <summary>The intercept's input, and then the departures by expert, with 0 for an absent one.</summary>
    public ReadOnlySpan<double> Inputs => inputs.Take(inputCount);

    /// <summary>0 in a new series, or at a new horizon.</summary>
    public double UsualError { get; private set; }

    /// <summary>The mean squared departure.</summary>
    public double Variance { get; private set; }

    /// <summary>Valid until this thread's next call.</summary>
    public static Consensus Of(in RoundView round, HorizonScale scale)
    {
        ofThread ??= new Consensus();
        ofThread.Read(round, scale);
        return ofThread;
    }

    /// <summary>An expert's place among the <see cref="Inputs"/>. One beyond them has no coefficient.</summary>
    public static int InputOf(int expert) => FirstExpert + expert;

    private void Read(in RoundView round, HorizonScale scale)
    {
        UsualError = Math.Sqrt(scale.SquaredError);
        middle.Begin(round.Count);
        median.Predict(round, middle);
        var values = departures.Take(round.Count);
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = Math.Abs(round.Predictions[k] - Centre);
        }

        // A few experts may agree by chance, so the series' usual error and range of departures set a floor.
        var usual = Math.Sqrt(scale.SquaredError + (4 * scale.Variance));
        var limit = PanelRecipe.Outlier * Math.Max(OrderStatistics.Median(values), PanelRecipe.SpreadShare * usual);
        inputCount = InputOf(Math.Min(round.Present[^1] + 1, Recipe.MostRegressed));
        var byExpert = inputs.Take(inputCount);
        byExpert.Clear();
        byExpert[0] = UsualError;
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = Math.Clamp(round.Predictions[k] - Centre, -limit, limit);
            if (InputOf(round.Present[k]) < inputCount)
            {
                byExpert[InputOf(round.Present[k])] = values[k];
            }
        }

        Variance = Lanes.Dot(values, values) / values.Length;
    }
}
