using System.Numerics.Tensors;

namespace AggregationService.Core.Algorithms.Linear;

/// <summary>
/// Moves a point v to the nearest w of a set, in the norm Σ sᵢ(wᵢ − vᵢ)². The metric s is positive, or empty for all
/// ones.
/// </summary>
internal static class Projection
{
    private const int MostNewtonSteps = 100;

    /// <summary>
    /// wᵢ = max(vᵢ − θ/sᵢ, 0). Each pass solves for θ on the coordinates that the last one left positive.
    /// </summary>
    public static void OntoSimplex(Span<double> point, ReadOnlySpan<double> metric = default)
    {
        if (metric.IsEmpty)
        {
            // A common shift changes nothing, and keeps the digits of the coordinates that matter.
            TensorPrimitives.Subtract(point, Lanes.Max(point), point);
        }

        var threshold = metric.IsEmpty ? -1 : double.NegativeInfinity;
        while (NextThreshold(point, metric, threshold) is var next && next > threshold)
        {
            threshold = next;
        }

        for (var i = 0; i < point.Length; i++)
        {
            point[i] = Math.Max(point[i] - (metric.IsEmpty ? threshold : threshold / metric[i]), 0);
        }

        if (Lanes.Sum(point) is var sum and > 0)
        {
            TensorPrimitives.Divide(point, sum, point);
        }
        else
        {
            point.Fill(1.0 / point.Length);
        }
    }

    /// <summary>wᵢ = sᵢvᵢ / (sᵢ + λ). Newton's method on 1/‖w‖ climbs to λ from below.</summary>
    public static void OntoBall(Span<double> point, double radius, ReadOnlySpan<double> metric = default)
    {
        var multiplier = 0.0;
        for (var step = 0; !metric.IsEmpty && step < MostNewtonSteps; step++)
        {
            double squares = 0;
            double slope = 0;
            for (var i = 0; i < point.Length; i++)
            {
                var shrunk = point[i] * (metric[i] / (metric[i] + multiplier));
                squares += shrunk * shrunk;
                slope += shrunk * shrunk / (metric[i] + multiplier);
            }

            var excess = (Math.Sqrt(squares) / radius) - 1;
            if (excess < 1e-14)
            {
                break;
            }

            multiplier += excess * (squares / slope);
        }

        for (var i = 0; i < metric.Length; i++)
        {
            point[i] *= metric[i] / (metric[i] + multiplier);
        }

        if (Norm(point) is var norm && norm > radius)
        {
            TensorPrimitives.Divide(point, norm, point);
            TensorPrimitives.Multiply(point, radius, point);
        }
    }

    /// <summary>The Euclidean norm, also where its square would overflow or underflow.</summary>
    public static double Norm(ReadOnlySpan<double> vector)
    {
        if (Lanes.Dot(vector, vector) is var squares and > 1e-280 and < 1e280)
        {
            return Math.Sqrt(squares);
        }

        var norm = 0.0;
        foreach (var value in vector)
        {
            norm = double.Hypot(norm, value);
        }

        return norm;
    }

    private static double NextThreshold(ReadOnlySpan<double> point, ReadOnlySpan<double> metric, double threshold)
    {
        double sum = 0;
        double give = 0;
        for (var i = 0; i < point.Length; i++)
        {
            var stiffness = metric.IsEmpty ? 1 : metric[i];
            if (point[i] * stiffness > threshold)
            {
                sum += point[i];
                give += 1 / stiffness;
            }
        }

        return (sum - 1) / give;
    }
}
