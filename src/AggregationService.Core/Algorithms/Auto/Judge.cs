using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Weighs the members by ML-Poly, w ∝ max(Z, 0) / (Σr² + B), where the standing Z is a member's regret with four
/// changes: a head start of up to √B / 2, a floor, a cap on what one round can add, and a rescaling once the past
/// dwarfs the present.
/// </summary>
/// <remarks>
/// The weights make Σ η Z⁺ r vanish, with η = 1 / (Σr² + B), so a round adds at most Σ η r² to Σ η (Z⁺)². The head
/// start adds its own length to the root of that sum, and the floor, the discount and the rescaling add nothing. The
/// potential follows those steps, so Z ≤ √(potential / η), and the regret is at most that plus what the cap and the
/// rescaling left out.
/// </remarks>
internal sealed class Judge(int members, int refuge)
{
    private const double HeadStart = 0.5;
    private const double FloorDeviations = 2;
    private const double CapDeviations = 6;
    private const double ScaleMemory = 0.98;
    private const double Dwarfed = 1e5;
    private const int RoundsInFirstBlock = 16;
    private const int RoundsInBlock = 64;

    private readonly double[] standings = new double[members];
    private readonly double[] squares = new double[members];
    private readonly double[] regrets = new double[members];
    private double largestSquare;
    private double potential;
    private double blockPeak;
    private double excessOverMean;
    private double squaredExcessOverMean;
    private long rounds;
    private FadingMean usualSquare;

    /// <summary>The largest discounted linearised regret against a member, and its bound.</summary>
    public (double Regret, double Bound) Guarantee()
    {
        var bound = 0.0;
        for (var m = 0; m < members; m++)
        {
            bound = Math.Max(
                bound,
                (Math.Sqrt(potential) * Math.Sqrt(squares[m] + largestSquare)) + Math.Max(regrets[m] - standings[m], 0)
            );
        }

        return (Lanes.Max(regrets), bound);
    }

    /// <summary>
    /// The members' weights, when the outcomes of the last <paramref name="delay"/> rounds are not yet known.
    /// </summary>
    public void Weigh(double delay, Span<double> weights)
    {
        // Overlapping rounds share their errors, so the record is 1 + delay times less telling than it looks.
        var doubt = Math.Sqrt(1 + delay) - 1;
        for (var m = 0; m < members; m++)
        {
            var variance = squares[m] + largestSquare;
            weights[m] = variance > 0 ? Math.Max(standings[m] + (doubt * Math.Sqrt(variance)), 0) / variance : 0;
        }

        if (Lanes.Sum(weights) is not (> 0 and var sum))
        {
            weights[Recipe.MeanMember] = 1;
            return;
        }

        // And until the record beats the mean by more than chance, the refuge and the median keep most of the weight.
        var lead =
            excessOverMean < 0 && squaredExcessOverMean > 0
                ? excessOverMean / Math.Sqrt((1 + delay) * squaredExcessOverMean)
                : 0;
        var caution = delay > 0 ? delay / (1 + delay) * Math.Exp(-2 * lead * lead) : 0;
        TensorPrimitives.Divide(weights, sum / (1 - caution), weights);
        weights[refuge] += caution / 2;
        weights[Recipe.MedianMember] += caution / 2;
    }

    /// <param name="roundRegrets">The linearised regret, against each member, of the weights for no delay.</param>
    /// <param name="excess">Their loss less the mean's.</param>
    /// <param name="foreseen">
    /// The share of their loss that the best member avoided. A shock is no outlier to that extent, so the cap spares
    /// it.
    /// </param>
    /// <param name="discount">The factor on the past.</param>
    public void Learn(ReadOnlySpan<double> roundRegrets, double excess, double foreseen, double discount)
    {
        Shrink(discount);
        var peak = 0.0;
        for (var m = 0; m < members; m++)
        {
            regrets[m] = (discount * regrets[m]) + roundRegrets[m];
            peak = Math.Max(peak, Math.Abs(roundRegrets[m]));
        }

        var cap = usualSquare.Value > 0 ? CapDeviations * Math.Sqrt(usualSquare.Value) : double.PositiveInfinity;
        var share = Math.Clamp(cap / peak, foreseen, 1);
        peak *= share;
        if (!double.IsNormal(peak * peak))
        {
            return;
        }

        usualSquare.Add(peak * peak, ScaleMemory);
        excessOverMean += share * excess;
        squaredExcessOverMean += share * excess * share * excess;
        Advance(
            roundRegrets,
            share,
            Math.Max(largestSquare, peak * peak),
            HeadStart * Math.Max(Math.Min(peak, cap) - Math.Sqrt(largestSquare), 0)
        );

        // The first round had no cap, so it is checked early and strictly against those that follow.
        blockPeak = ++rounds == 1 ? 0 : Math.Max(blockPeak, peak);
        if (rounds == RoundsInFirstBlock || rounds % RoundsInBlock == 0)
        {
            CloseBlock(rounds == RoundsInFirstBlock ? CapDeviations * CapDeviations : Dwarfed);
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(standings.AsSpan());
        archive.Transfer(squares.AsSpan());
        archive.Transfer(regrets.AsSpan());
        archive.Transfer(ref largestSquare);
        archive.Transfer(ref potential);
        archive.Transfer(ref blockPeak);
        archive.Transfer(ref excessOverMean);
        archive.Transfer(ref squaredExcessOverMean);
        archive.Transfer(ref rounds);
        archive.Transfer(ref usualSquare);
    }

    private void Advance(ReadOnlySpan<double> roundRegrets, double share, double largest, double start)
    {
        double drift = 0;
        double startLength = 0;
        double exact = 0;
        for (var m = 0; m < members; m++)
        {
            var regret = share * roundRegrets[m];
            var variance = squares[m] + largestSquare;
            potential += regret * regret / variance;
            drift += Math.Max(standings[m], 0) / variance * regret;
            squares[m] += regret * regret;
            standings[m] = Math.Max(standings[m] + regret, -FloorDeviations * Math.Sqrt(squares[m])) + start;
            startLength += start * start / (squares[m] + largest);
            exact += Math.Max(standings[m], 0) / (squares[m] + largest) * standings[m];
        }

        // The drift is zero but for rounding.
        var root = Math.Sqrt(potential + (2 * Math.Max(drift, 0))) + Math.Sqrt(startLength);

        // Rates from before a jump in scale would make the step useless as a bound, so the sum itself is taken instead.
        potential = largest > 4 * largestSquare ? exact : root * root;
        largestSquare = largest;
    }

    // A freak first round, or a series that has shrunk, would otherwise freeze the weights for good.
    private void CloseBlock(double mostRatio)
    {
        if (Math.Sqrt(largestSquare) > mostRatio * blockPeak)
        {
            Shrink(blockPeak / Math.Sqrt(largestSquare));
            usualSquare = default;
            usualSquare.Add(blockPeak * blockPeak, ScaleMemory);
        }

        blockPeak = 0;
    }

    private void Shrink(double factor)
    {
        if (factor == 1)
        {
            return;
        }

        factor = double.IsNormal(largestSquare * factor * factor) ? factor : 0;
        for (var m = 0; m < members; m++)
        {
            standings[m] = standings[m] * factor;
            squares[m] = squares[m] * factor * factor;
        }

        largestSquare = largestSquare * factor * factor;
        excessOverMean *= factor;
        squaredExcessOverMean = squaredExcessOverMean * factor * factor;
    }
}
