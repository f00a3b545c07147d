using AggregationService.Core.Learning;

namespace AggregationService.Core.Sessions;

/// <summary>The working memory in which a learner is asked and taught, one round at a time.</summary>
internal sealed class Workbench(SessionPlan plan, Roster experts)
{
    private Scratch priors;
    private Scratch losses;

    public Combination Combination { get; } = new(plan.Game.Size);

    /// <summary>The round as a learner sees it, with what was issued if it has been. Valid until the next call.</summary>
    public RoundView View(long index, RoundInputs inputs, Issued? issued = null)
    {
        var priorWeights = priors.Take(inputs.Present.Length);
        priorWeights.Fill(1);
        for (var k = 0; plan.Prior is not null && k < priorWeights.Length; k++)
        {
            priorWeights[k] = plan.Prior.GetValueOrDefault(experts[inputs.Present[k]], 1);
        }

        return new RoundView
        {
            Index = index,
            Present = inputs.Present,
            Predictions = inputs.Predictions,
            Priors = priorWeights,
            Features = inputs.Features,
            Discount = inputs.Discount,
            Weight = inputs.Weight,
            Memo = issued?.Memo,
            Screened = issued?.Screened,
        };
    }

    /// <summary>What an outcome, as it is stored, teaches. Valid until the next call.</summary>
    public Feedback Feedback(scoped in RoundView view, double[] outcome, ReadOnlySpan<double> offsets) =>
        new(plan.Game, view, plan.Game.Shape.Locate(outcome), offsets, losses.Take(view.Count));

    /// <summary>A copy of the answer that the combination holds.</summary>
    public Issued Answer(double[] intervals) =>
        new(Combination.Forecast.ToArray(), Combination.Weights.ToArray())
        {
            Coefficients = Combination.Coefficients.ToArray(),
            Intercept = Combination.Intercept.ToArray(),
            ComponentWeights = Combination.ComponentWeights.ToArray(),
            Intervals = intervals,
            Memo = Combination.Memo.ToArray(),
            Screened = Combination.Screened.ToArray(),
        };
}
