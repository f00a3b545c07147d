using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>
/// The largest distance between two experts' predictions, in the norm whose square is the game's loss.
/// </summary>
internal sealed class Diameter(Game game)
{
    private readonly double[]? stretches = game.Shape.Weights is { } weights
        ? Array.ConvertAll(weights, Math.Sqrt)
        : null;
    private Scratch points;
    private Scratch difference;
    private Scratch negatedRadii;
    private Scratch places;

    /// <summary>Its square; or, if that is below the given value, anything up to that value.</summary>
    public double Squared(in RoundView round, double unlessBelow)
    {
        var size = game.Size;
        if (size == 1)
        {
            var width = Lanes.Max(round.Predictions) - Lanes.Min(round.Predictions);
            return (game.Shape.Weights?[0] ?? 1) * width * width;
        }

        var centred = Embed(round);
        var radii = negatedRadii.Take(round.Count);
        var order = places.Take(round.Count);
        for (var k = 0; k < radii.Length; k++)
        {
            radii[k] = -Projection.Norm(centred.Slice(k * size, size));
            order[k] = k;
        }

        // No pair is further apart than the sum of its radii, so with the outermost first, few pairs need measuring.
        radii.Sort(order);
        var gap = difference.Take(size);
        var largest = 0.0;
        for (var i = 0; i < radii.Length; i++)
        {
            for (
                var j = i + 1;
                j < radii.Length && (radii[i] + radii[j]) * (radii[i] + radii[j]) > Math.Max(largest, unlessBelow);
                j++
            )
            {
                TensorPrimitives.Subtract(
                    centred.Slice((int)order[i] * size, size),
                    centred.Slice((int)order[j] * size, size),
                    gap
                );
                largest = Math.Max(largest, Lanes.Dot(gap, gap));
            }
        }

        return largest;
    }

    /// <summary>The predictions about their mean, in coordinates where the loss is a plain sum of squares.</summary>
    private Span<double> Embed(in RoundView round)
    {
        var size = game.Size;
        var mean = difference.Take(size);
        mean.Clear();
        for (var k = 0; k < round.Count; k++)
        {
            TensorPrimitives.MultiplyAdd(round.Prediction(k, size), 1.0 / round.Count, mean, mean);
        }

        var embedded = points.Take(round.Predictions.Length);
        for (var k = 0; k < round.Count; k++)
        {
            var point = embedded.Slice(k * size, size);
            TensorPrimitives.Subtract(round.Prediction(k, size), mean, point);
            if (stretches is not null)
            {
                TensorPrimitives.Multiply(point, stretches, point);
            }

            for (var i = 1; game.LossName == LossName.Rps && i < size; i++)
            {
                point[i] += point[i - 1];
            }
        }

        return embedded;
    }
}
