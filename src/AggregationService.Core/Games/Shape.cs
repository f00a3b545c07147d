using System.Numerics.Tensors;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Games;

/// <summary>
/// What a kind of forecast accepts as a prediction and as an outcome. <see cref="ShapeRules"/> makes valid ones.
/// </summary>
internal sealed class Shape(ForecastKind kind, int size)
{
    private const double SumTolerance = 0.1 + 1e-12;

    // What a few steps of arithmetic in single precision may be out by, as a share of the numbers in them.
    private const double RoundingNoise = 5e-7;

    public ForecastKind Kind => kind;

    /// <summary>The numbers in one prediction.</summary>
    public int Size => size;

    public bool IsScalar => kind is ForecastKind.Point or ForecastKind.Binary;

    /// <summary>Where outcomes are expected; [0, 1] for a binary forecast.</summary>
    public (double Low, double High)? Range { get; init; }

    public double[]? Weights { get; init; }

    public double[]? Levels { get; init; }

    public double[]? Edges { get; init; }

    public string[]? Labels { get; init; }

    public ForecastOptions Options =>
        new()
        {
            Kind = kind,
            Range = kind == ForecastKind.Point && Range is var (low, high) ? [low, high] : null,
            Size = kind == ForecastKind.Vector ? size : null,
            Weights = Weights,
            Levels = Levels,
            Edges = Edges,
            Labels = Labels,
        };

    /// <summary>Copies a prediction in its canonical form, or says what is wrong with it.</summary>
    public string? Admit(ReadOnlySpan<double> prediction, Span<double> admitted, Limits limits)
    {
        if (prediction.Length != size)
        {
            return $"has {prediction.Length} number{(prediction.Length == 1 ? "" : "s")}; this session takes {size}";
        }

        for (var i = 0; i < size; i++)
        {
            var value = WithoutNoise(prediction[i], i > 0 ? admitted[i - 1] : prediction[i], prediction);
            admitted[i] = value;
            if (!limits.Admits(value))
            {
                return (IsScalar ? "" : $"at position {i + 1} ") + limits.DescribeOutOfBounds(value);
            }

            if (kind == ForecastKind.Quantiles && i > 0 && value < admitted[i - 1])
            {
                return $"has crossing quantiles: {Show(value)} at position {i + 1} "
                    + $"is below {Show(prediction[i - 1])}; they must not decrease";
            }

            if (
                (kind == ForecastKind.Binary && value is < 0 or > 1) || (kind == ForecastKind.Distribution && value < 0)
            )
            {
                return $"has the probability {Show(value)}; a probability lies between 0 and 1";
            }
        }

        return kind == ForecastKind.Distribution ? Rescale(admitted) : null;
    }

    /// <summary>
    /// Makes a learner's forecast valid: quantiles that do not cross, probabilities that rounding has not pushed out.
    /// </summary>
    public void Finish(Span<double> forecast)
    {
        if (kind == ForecastKind.Quantiles)
        {
            forecast.Sort();
        }
        else if (kind is ForecastKind.Binary or ForecastKind.Distribution)
        {
            TensorPrimitives.Clamp(forecast, 0, 1, forecast);
        }
    }

    public Observation Present(double[] forecast) => new(forecast, !IsScalar, null);

    /// <summary>Whether an outcome only says that there is none, as R's <c>"NA"</c> and an array of nulls do.</summary>
    public bool IsMissing(Observation outcome) =>
        outcome.Label is { } label
            ? label is "NA" or "NaN" && Labels?.Contains(label, Names.Comparer) != true
            : outcome.Numbers.Length > 0 && Array.TrueForAll(outcome.Numbers, double.IsNaN);

    /// <summary>An outcome as it is stored: the numbers reported, or the index of the label.</summary>
    public double[] Encode(Observation outcome, Limits limits)
    {
        if (Labels is not null)
        {
            var label = outcome.Label
                ?? (outcome is { IsArray: false, Numbers: [var number] } ? Show(number) : "an array");
            var cleaned = Names.Clean(label, "outcome", limits);
            var index = Array.FindIndex(Labels, known => Names.Comparer.Equals(known, cleaned));
            return index >= 0
                ? [index]
                : throw Invalid(
                    $"outcome is {Quote(label)}; it must be one of the labels {string.Join(", ", Labels.Take(20))}."
                );
        }

        var isVector = kind == ForecastKind.Vector;
        if (outcome.Numbers.Length != (isVector ? size : 1) || (outcome.IsArray && !isVector))
        {
            throw Invalid(
                $"outcome must be {(isVector ? $"an array of {size} numbers" : "a number")} "
                    + $"in this {kind.Spelled()} session."
            );
        }

        foreach (var value in outcome.Numbers)
        {
            limits.CheckNumber(value, "outcome");
        }

        var first = outcome.Numbers[0];
        if (kind == ForecastKind.Binary && first is not (0 or 1))
        {
            throw Invalid($"outcome is {Show(first)}; a binary outcome is 0 or 1.");
        }

        return Edges is null || (first >= Edges[0] && first < Edges[^1])
            ? outcome.Numbers
            : throw Invalid(
                $"outcome is {Show(first)}, which is in no bin; the edges cover [{Show(Edges[0])}, {Show(Edges[^1])})."
            );
    }

    public Observation Decode(double[] stored) =>
        Labels is null ? new(stored, kind == ForecastKind.Vector, null) : Observation.Of(Labels[(int)stored[0]]);

    /// <summary>
    /// A stored outcome as a <see cref="Loss"/> takes it: a number among bins becomes its bin's index.
    /// </summary>
    public double[] Locate(double[] stored)
    {
        if (Edges is null)
        {
            return stored;
        }

        var found = Array.BinarySearch(Edges, stored[0]);
        return [found >= 0 ? found : ~found - 1];
    }

    /// <summary>
    /// Mends a quantile that is below the one before, or a probability beyond 0 or 1, only by rounding.
    /// </summary>
    private double WithoutNoise(double value, double before, ReadOnlySpan<double> prediction)
    {
        if (kind == ForecastKind.Quantiles && value < before)
        {
            var scale = Math.Max(Math.Abs(prediction[0]), Math.Abs(prediction[^1]));
            return before - value <= RoundingNoise * scale ? before : value;
        }

        var isProbability = kind is ForecastKind.Binary or ForecastKind.Distribution;
        if (isProbability && value is < 0 and >= -RoundingNoise)
        {
            return 0;
        }

        return kind == ForecastKind.Binary && value is > 1 and <= 1 + RoundingNoise ? 1 : value;
    }

    private static string? Rescale(Span<double> probabilities)
    {
        var sum = Lanes.Sum(probabilities);
        if (Math.Abs(sum - 1) > SumTolerance)
        {
            return $"has probabilities that sum to {Show(sum)}; the sum must lie between 0.9 and 1.1";
        }

        // What is already rescaled stays as it is, so that an exported round imports unchanged.
        if (Math.Abs(sum - 1) > 1e-13)
        {
            TensorPrimitives.Divide(probabilities, sum, probabilities);
        }

        return null;
    }
}
