using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// The <see cref="Median"/>'s forecast for an array. At equal priors it needs no sort, since it shows equal weights and
/// leaves the rest to the intercept.
/// </summary>
internal sealed class QuickMedian(Game game) : Member
{
    private readonly Median weighted = new(game);
    private Scratch scratch;

    public override void Predict(in RoundView round, Combination combination)
    {
        if (round.Priors.ContainsAnyExcept(round.Priors[0]))
        {
            weighted.Predict(round, combination);
            return;
        }

        var forecast = combination.Forecast;
        var column = scratch.Take(round.Count);
        for (var i = 0; i < forecast.Length; i++)
        {
            for (var k = 0; k < column.Length; k++)
            {
                column[k] = round.Predictions[(k * forecast.Length) + i];
            }

            forecast[i] = OrderStatistics.Median(column);
        }

        combination.Weights.Fill(1.0 / round.Count);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback) { }

    public override void Transfer(StateArchive archive) { }
}
