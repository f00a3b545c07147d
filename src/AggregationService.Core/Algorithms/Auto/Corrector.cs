using System.Numerics.Tensors;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Learns what all the experts get wrong together, by corrections that each work on what the earlier ones leave.
/// An error here is the loss's downhill slope, stretched to the size of the residuals: under square loss the residual
/// itself, and under pinball loss a push that settles where the quantile is calibrated.
/// </summary>
internal sealed class Corrector(Game game, Correction[] corrections)
{
    /// <summary>
    /// A level may be out of date, as after a jump that all experts see, so the way to it is cut to this.
    /// </summary>
    public const double FarthestLevelDeviations = 10;

    private const double ScaleMemory = 0.95;
    private const double OutlierDeviations = 3;
    private const int RoundsToKnowScale = 3;

    private readonly FadingMean[] residualSquares = new FadingMean[game.Size];
    private readonly FadingMean[] slopeSquares = new FadingMean[game.Size];
    private readonly double[] corrected = new double[game.Size];
    private readonly double[] trial = new double[game.Size];
    private readonly double[] errors = new double[game.Size];
    private readonly double[] believed = new double[game.Size];
    private readonly double[] stretches = new double[game.Size];
    private readonly double[] limits = new double[game.Size];
    private FadingMean usualWeight;
    private long rounds;

    /// <summary>The uncorrected forecast, and then each correction's offsets.</summary>
    public int MemoLength => (1 + corrections.Length) * game.Size;

    /// <summary>What to add to the forecast that opens the memo. Writes the rest of the memo.</summary>
    public ReadOnlySpan<double> Propose(long round, double delay, Span<double> memo)
    {
        Array.Clear(trial);
        for (var c = 0; c < corrections.Length; c++)
        {
            var offsets = memo.Slice((1 + c) * game.Size, game.Size);
            corrections[c].OffsetsFor(round).CopyTo(offsets);
            for (var i = 0; i < offsets.Length && corrections[c].IsLevel; i++)
            {
                var farthest = FarthestLevelDeviations * Math.Sqrt(residualSquares[i].Value);
                offsets[i] = Math.Clamp(offsets[i] - memo[i], -farthest, farthest);
            }

            TensorPrimitives.MultiplyAdd(offsets, corrections[c].Strength(delay), trial, trial);
        }

        return trial;
    }

    public void Learn(in RoundView round, ReadOnlySpan<double> memo, ReadOnlySpan<double> outcome)
    {
        usualWeight.Add(round.Weight, ScaleMemory);
        var importance = round.Weight / usualWeight.Value;
        memo[..game.Size].CopyTo(corrected);
        LearnScales(outcome, importance);
        for (var c = 0; c < corrections.Length; c++)
        {
            var correction = corrections[c];
            var issued = memo.Slice((1 + c) * game.Size, game.Size);
            var square = Inner(issued, issued);
            var strength = correction.Strength(0);
            var product = Inner(issued, ErrorsAt(corrected, outcome));
            Follow(correction, round.Index, outcome, Math.Min(importance, 1));
            TensorPrimitives.MultiplyAdd(issued, strength, corrected, corrected);
            var fitted = Inner(issued, ErrorsAt(corrected, outcome)) + (strength * square);
            correction.Score(
                Tame(importance * product),
                Tame(importance * fitted),
                Tame(importance * square),
                round.Discount
            );
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(residualSquares.AsSpan());
        archive.Transfer(slopeSquares.AsSpan());
        archive.Transfer(ref usualWeight);
        archive.Transfer(ref rounds);
        foreach (var correction in corrections)
        {
            correction.Transfer(archive);
        }
    }

    private void Follow(Correction correction, long round, ReadOnlySpan<double> outcome, double importance)
    {
        var offsets = correction.OffsetsFor(round);
        if (correction.IsLevel)
        {
            var step = Math.Max(correction.Step * importance, 1.0 / rounds);
            for (var i = 0; i < offsets.Length; i++)
            {
                offsets[i] += step * (believed[i] - offsets[i]);
            }

            return;
        }

        TensorPrimitives.Add(corrected, offsets, trial);
        TensorPrimitives.MultiplyAdd(ErrorsAt(trial, outcome), correction.Step * importance, offsets, offsets);
    }

    // An outlier counts as a residual of a few deviations.
    private void LearnScales(ReadOnlySpan<double> outcome, double importance)
    {
        var isKnown = rounds++ >= RoundsToKnowScale;
        for (var i = 0; i < trial.Length; i++)
        {
            var target = game.ComponentOutcome(outcome, i)[0];
            var limit =
                isKnown && residualSquares[i].Value > 0
                    ? OutlierDeviations * Math.Sqrt(residualSquares[i].Value)
                    : double.PositiveInfinity;
            var residual =
                Math.Abs(corrected[i] - target) <= Recipe.Rounding * Math.Abs(target)
                    ? 0
                    : Math.Clamp(corrected[i] - target, -limit, limit);
            residualSquares[i].Add(residual * residual, ScaleMemory, importance);
            trial[i] = target + residual;
            believed[i] = corrected[i] - residual;
        }

        game.Loss.Gradient(trial, outcome, errors);
        for (var i = 0; i < trial.Length; i++)
        {
            var slope = Tame(errors[i]);
            slopeSquares[i].Add(slope * slope, ScaleMemory, importance);
            var deviation = Math.Sqrt(residualSquares[i].Value);
            stretches[i] = slopeSquares[i].Value > 0 ? deviation / Math.Sqrt(slopeSquares[i].Value) : 0;
            limits[i] = OutlierDeviations * deviation;
        }
    }

    private double[] ErrorsAt(double[] forecast, ReadOnlySpan<double> outcome)
    {
        game.Loss.Gradient(forecast, outcome, errors);
        for (var i = 0; i < errors.Length; i++)
        {
            errors[i] = Math.Clamp(-Tame(errors[i]) * stretches[i], -limits[i], limits[i]);
        }

        return errors;
    }

    private double Inner(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var sum = 0.0;
        for (var i = 0; i < left.Length; i++)
        {
            sum += game.ComponentShare(i) * left[i] * right[i];
        }

        return sum;
    }
}
