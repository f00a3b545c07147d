using System.Numerics;
using System.Numerics.Tensors;
using AggregationService.Core.Games;

namespace AggregationService.Core.Learning;

/// <summary>
/// What an outcome teaches. Every loss, gradient and regret here is already multiplied by the round's weight.
/// </summary>
internal readonly ref struct Feedback
{
    private const int LargestOnStack = 256;

    private readonly Game game;
    private readonly RoundView round;

    /// <param name="game">The game that is played.</param>
    /// <param name="round">The round that has an outcome.</param>
    /// <param name="outcome">The outcome, as <see cref="Loss"/> takes it.</param>
    /// <param name="offsets">What to take off each expert's unweighted loss; empty for nothing.</param>
    /// <param name="memory">Room for one number for each expert present.</param>
    public Feedback(
        Game game,
        scoped in RoundView round,
        ReadOnlySpan<double> outcome,
        ReadOnlySpan<double> offsets,
        Span<double> memory
    )
    {
        this.game = game;
        this.round = round;
        Outcome = outcome;
        Offsets = offsets;
        game.Loss.Values(round.Predictions, outcome, memory);
        if (!offsets.IsEmpty)
        {
            TensorPrimitives.Subtract(memory, offsets, memory);
        }

        if (round.Weight != 1)
        {
            TensorPrimitives.Multiply(memory, round.Weight, memory);
        }

        ExpertLosses = memory;
    }

    public ReadOnlySpan<double> Outcome { get; }

    /// <summary>
    /// Each expert's estimated first-minus-final loss, unweighted. Empty unless a provisional outcome is preempted.
    /// </summary>
    public ReadOnlySpan<double> Offsets { get; }

    /// <summary>The loss of each expert present, less its offset.</summary>
    public ReadOnlySpan<double> ExpertLosses { get; }

    /// <summary>The loss of a combination, less its share of the offsets.</summary>
    public double LossOf(Combination combination) =>
        round.Weight * (game.Loss.Value(combination.Forecast, Outcome) - OffsetOf(combination));

    public void Gradient(ReadOnlySpan<double> forecast, Span<double> gradient)
    {
        game.Loss.Gradient(forecast, Outcome, gradient);
        if (round.Weight != 1)
        {
            TensorPrimitives.Multiply(gradient, round.Weight, gradient);
        }
    }

    /// <summary>
    /// The round's regret r against each expert present: loss(f) − loss(x), or linearised, ∇loss(f)·(f − x).
    /// </summary>
    public void Regrets(Combination combination, bool linearised, Span<double> regrets)
    {
        if (!linearised)
        {
            TensorPrimitives.Subtract(LossOf(combination), ExpertLosses, regrets);
            return;
        }

        var size = game.Size;
        var rented = size > LargestOnStack ? System.Buffers.ArrayPool<double>.Shared.Rent(size) : null;
        var gradient = rented is null ? stackalloc double[size] : rented.AsSpan(0, size);
        Gradient(combination.Forecast, gradient);
        Linearise(combination.Forecast, gradient, round.Predictions, regrets);
        if (rented is not null)
        {
            System.Buffers.ArrayPool<double>.Shared.Return(rented);
        }

        var shared = OffsetOf(combination);
        for (var k = 0; k < Offsets.Length; k++)
        {
            regrets[k] += round.Weight * (Offsets[k] - shared);
        }
    }

    // Subtracting first keeps the regret exactly zero for an expert who agrees with the forecast.
    private static void Linearise(
        ReadOnlySpan<double> forecast,
        ReadOnlySpan<double> gradient,
        ReadOnlySpan<double> predictions,
        Span<double> regrets
    )
    {
        var done = 0;
        if (forecast.Length == 1)
        {
            var forecasts = new Vector<double>(forecast[0]);
            var slopes = new Vector<double>(gradient[0]);
            var predictionLanes = Lanes.Of(predictions);
            var regretLanes = Lanes.Of(regrets)[..predictionLanes.Length];
            for (var i = 0; i < predictionLanes.Length; i++)
            {
                regretLanes[i] = (forecasts - predictionLanes[i]) * slopes;
            }

            done = Lanes.TailOf(regrets.Length);
        }

        for (var k = done; k < regrets.Length; k++)
        {
            var prediction = predictions.Slice(k * forecast.Length, forecast.Length);
            var sum = 0.0;
            for (var i = 0; i < prediction.Length; i++)
            {
                sum += gradient[i] * (forecast[i] - prediction[i]);
            }

            regrets[k] = sum;
        }
    }

    private double OffsetOf(Combination combination) => Offsets.IsEmpty ? 0 : Lanes.Dot(combination.Weights, Offsets);
}
