using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// An offset for each phase of a cycle, which follows the errors made in that phase. It is applied only as far as it
/// has foretold errors in real time: by its least-squares coefficient, times 1 − 5 / t² for that coefficient's t
/// statistic.
/// </summary>
internal sealed class Correction(int period, double step, int size)
{
    private const double Memory = 0.998;
    private const double LeastSquaredStatistic = 5;

    // Most cycles are not there, and most series do revert to their level, so that needs less proof.
    private const double LeastForLevel = 2;

    private readonly double[] offsets = new double[period * size];
    private double agreement;
    private double squaredAgreement;
    private double fit;
    private double energy;

    /// <summary>The share of an error that the offset takes up.</summary>
    public double Step => step;

    /// <summary>Whether it follows the outcome itself, and offers the way from the forecast to that level.</summary>
    public bool IsLevel { get; init; }

    public Span<double> OffsetsFor(long round) => offsets.AsSpan((int)(round % period) * size, size);

    /// <summary>The share of the offset to apply, in [0, 1].</summary>
    public double Strength(double delay)
    {
        if (!(agreement > 0 && energy > 0))
        {
            return 0;
        }

        // Overlapping rounds share their errors, which flatters an offset that they share too.
        var uncertainty = squaredAgreement / agreement / agreement * (period == 1 ? 1 + delay : 1);
        return Math.Clamp(fit / energy, 0, 1)
            * Math.Max(1 - ((IsLevel ? LeastForLevel : LeastSquaredStatistic) * uncertainty), 0);
    }

    /// <param name="product">The offset as issued, times the error that it was meant to foretell.</param>
    /// <param name="fitted">
    /// The same, with the error taken where the offset was applied. It differs where the loss has a kink.
    /// </param>
    /// <param name="square">The offset's square.</param>
    /// <param name="discount">The factor on the past.</param>
    public void Score(double product, double fitted, double square, double discount)
    {
        var kept = Memory * discount;
        agreement = (kept * agreement) + product;
        squaredAgreement = (kept * kept * squaredAgreement) + (product * product);
        fit = (kept * fit) + fitted;
        energy = (kept * energy) + square;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(offsets.AsSpan());
        archive.Transfer(ref agreement);
        archive.Transfer(ref squaredAgreement);
        archive.Transfer(ref fit);
        archive.Transfer(ref energy);
    }
}
