using System.Numerics;
using System.Runtime.InteropServices;

namespace AggregationService.Core;

/// <summary>
/// Vector loops whose result depends on the numbers alone. The library's sums and exponentials may split a span
/// by its address in memory, which would let a restart change the last digit of a forecast.
/// </summary>
internal static class Lanes
{
    // Below this, exp() is as good as zero, and the vector routine would fall back to a slow scalar one.
    private const double LeastExponent = -700;

    /// <summary>The whole vectors at the front of a span; the rest starts at <see cref="TailOf"/>.</summary>
    public static Span<Vector<double>> Of(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    public static ReadOnlySpan<Vector<double>> Of(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    public static int TailOf(int length) => length - (length % Vector<double>.Count);

    public static double Sum(ReadOnlySpan<double> values) => Reduce<Total>(values, 0);

    /// <summary>The largest of numbers that are not NaN.</summary>
    public static double Max(ReadOnlySpan<double> values) => Reduce<Largest>(values, double.NegativeInfinity);

    /// <summary>The least of numbers that are not NaN.</summary>
    public static double Min(ReadOnlySpan<double> values) => Reduce<Least>(values, double.PositiveInfinity);

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Vector<double> first = default;
        Vector<double> second = default;
        Vector<double> third = default;
        Vector<double> fourth = default;
        var leftLanes = Of(left);
        var rightLanes = Of(right)[..leftLanes.Length];
        for (
            ;
            leftLanes.Length >= 4 && rightLanes.Length >= 4;
            leftLanes = leftLanes[4..], rightLanes = rightLanes[4..]
        )
        {
            first += leftLanes[0] * rightLanes[0];
            second += leftLanes[1] * rightLanes[1];
            third += leftLanes[2] * rightLanes[2];
            fourth += leftLanes[3] * rightLanes[3];
        }

        for (var i = 0; i < leftLanes.Length; i++)
        {
            first += leftLanes[i] * rightLanes[i];
        }

        var sum = Vector.Sum(first + second + (third + fourth));
        for (var k = TailOf(left.Length); k < left.Length; k++)
        {
            sum += left[k] * right[k];
        }

        return sum;
    }

    /// <summary>
    /// Sets each result to exp(rate · (score − top)), where no score is above the top and the rate is finite.
    /// </summary>
    public static void Exp(ReadOnlySpan<double> scores, double top, double rate, Span<double> results)
    {
        var least = new Vector<double>(LeastExponent);
        var tops = new Vector<double>(top);
        var scoreLanes = Of(scores);
        var resultLanes = Of(results)[..scoreLanes.Length];
        for (var i = 0; i < scoreLanes.Length; i++)
        {
            var exponents = (scoreLanes[i] - tops) * rate;
            resultLanes[i] = Vector.ConditionalSelect(
                Vector.GreaterThan(exponents, least),
                Vector.Exp(Vector.MaxNative(exponents, least)),
                Vector<double>.Zero
            );
        }

        for (var k = TailOf(scores.Length); k < scores.Length; k++)
        {
            var exponent = (scores[k] - top) * rate;
            results[k] = exponent > LeastExponent ? Math.Exp(exponent) : 0;
        }
    }

    // Four running results, since with one each step would wait for the one before.
    private static double Reduce<TRule>(ReadOnlySpan<double> values, double start)
        where TRule : IRule
    {
        Vector<double> first = new(start);
        Vector<double> second = first;
        Vector<double> third = first;
        Vector<double> fourth = first;
        var lanes = Of(values);
        for (; lanes.Length >= 4; lanes = lanes[4..])
        {
            first = TRule.Join(first, lanes[0]);
            second = TRule.Join(second, lanes[1]);
            third = TRule.Join(third, lanes[2]);
            fourth = TRule.Join(fourth, lanes[3]);
        }

        foreach (var lane in lanes)
        {
            first = TRule.Join(first, lane);
        }

        var joined = TRule.Join(TRule.Join(first, second), TRule.Join(third, fourth));
        var result = start;
        for (var i = 0; i < Vector<double>.Count; i++)
        {
            result = TRule.Join(result, joined[i]);
        }

        foreach (var value in values[TailOf(values.Length)..])
        {
            result = TRule.Join(result, value);
        }

        return result;
    }

    private interface IRule
    {
        static abstract double Join(double left, double right);

        static abstract Vector<double> Join(Vector<double> left, Vector<double> right);
    }

    private readonly struct Total : IRule
    {
        public static double Join(double left, double right) => left + right;

        public static Vector<double> Join(Vector<double> left, Vector<double> right) => left + right;
    }

    private readonly struct Largest : IRule
    {
        public static double Join(double left, double right) => double.MaxNative(left, right);

        public static Vector<double> Join(Vector<double> left, Vector<double> right) => Vector.MaxNative(left, right);
    }

    private readonly struct Least : IRule
    {
        public static double Join(double left, double right) => double.MinNative(left, right);

        public static Vector<double> Join(Vector<double> left, Vector<double> right) => Vector.MinNative(left, right);
    }
}
