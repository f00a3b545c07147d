using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// The forecast f with the least maximum over outcomes ω of loss(f, ω) − g(ω), where g(ω) = −(1/η) ln Σ
/// w·exp(−η·loss(x, ω)). Chernov and Zhdanov, formulas 5 and 30; Vovk and Zhdanov for the Brier loss.
/// </summary>
internal sealed class Substitution(Game game)
{
    // Experts closer than this, in units of 1/η, have their mean as the answer, and the logarithms would only add
    // noise.
    private const double Indistinct = 1e-8;

    private Scratch scores;
    private Scratch shifts;
    private Scratch memory;

    public static bool Suits(Game game) =>
        game.LossName switch
        {
            LossName.Square or LossName.Absolute or LossName.Pinball => game.Shape.Range is not null,
            LossName.Brier or LossName.Miss => true,
            _ => false,
        };

    /// <summary>Sets the weights, w ∝ prior · exp(ηR), and the forecast.</summary>
    public void Predict(in RoundView round, ReadOnlySpan<double> standings, double rate, Combination combination)
    {
        combination.Exponential(standings, rate * round.Discount, round.Priors);
        if (game.Shape.Range is var (low, high))
        {
            combination.Average(round);
            var mean = Math.Clamp(combination.Forecast[0], low, high);
            combination.Forecast[0] = Math.Clamp(mean + OffsetFrom(mean, round, standings, rate, low, high), low, high);
        }
        else
        {
            Distribute(round, rate, combination);
        }
    }

    // The worst outcome is an end of the range, so f is as far above g at one end as at the other. Since
    // loss(x, low) − loss(x, high) is linear in x, that f is a soft maximum of the predictions, under weights that have
    // seen "low".
    private double OffsetFrom(
        double mean,
        in RoundView round,
        ReadOnlySpan<double> standings,
        double rate,
        double low,
        double high
    )
    {
        var slope = game.LossName switch
        {
            LossName.Square => 2 * (high - low),
            LossName.Absolute => 2,
            _ => 1,
        };
        var shift = shifts.Take(round.Count);
        round.Predictions.CopyTo(shift);
        if (game.LossName != LossName.Square)
        {
            TensorPrimitives.Clamp(shift, low, high, shift);
        }

        TensorPrimitives.Subtract(shift, mean, shift);
        TensorPrimitives.Multiply(shift, slope, shift);
        if (rate * Math.Abs(TensorPrimitives.MaxMagnitude<double>(shift)) < Indistinct)
        {
            return 0;
        }

        var score = scores.Take(round.Count);
        var spare = memory.Take(round.Count);
        game.Loss.Values(round.Predictions, [low], spare);
        TensorPrimitives.Subtract(standings, Lanes.Max(standings), score);
        TensorPrimitives.Multiply(score, round.Discount, score);
        TensorPrimitives.Subtract(score, spare, score);
        TensorPrimitives.Subtract(score, Lanes.Max(score), score);
        TensorPrimitives.Add(score, shift, shift);
        return (
                WeightedSums.SoftMaximum(shift, rate, round.Priors, spare)
                - WeightedSums.SoftMaximum(score, rate, round.Priors, spare)
            ) / slope;
    }

    // f(ω) = max(s − g(ω), 0) / slope, with s making the sum 1: the projection of −g / slope onto the simplex.
    private void Distribute(in RoundView round, double rate, Combination combination)
    {
        var isBrier = game.LossName == LossName.Brier;
        var slope = isBrier ? 2 : 1;
        var forecast = combination.Forecast;
        var gains = memory.Take(forecast.Length);
        forecast.Clear();
        for (var k = 0; k < round.Count; k++)
        {
            var prediction = round.Prediction(k, forecast.Length);
            Lanes.Exp(prediction, 1, rate * slope, gains);
            var share = combination.Weights[k] * (isBrier ? Math.Exp(-rate * Lanes.Dot(prediction, prediction)) : 1);
            TensorPrimitives.MultiplyAdd(gains, share, forecast, forecast);
        }

        foreach (ref var probability in forecast)
        {
            probability = Math.Log(probability) / (rate * slope);
        }

        Projection.OntoSimplex(forecast);
    }
}
