namespace AggregationService.Core.Scoring;

/// <summary>
/// Whether one forecaster's lead over another is more than luck, however often one looks. It is a normal-mixture
/// confidence sequence on sums over <see cref="Blocks"/>, with allowances for serial correlation and skew, calibrated
/// by simulation. The default value is an empty one. It is saved as it lies in memory, so its fields are a format.
/// </summary>
internal struct ConfidenceSequence
{
    private const int FewestBlocks = 20;
    private const double Rounding = 1e-12;
    private const double HighestCorrelation = 0.99;

    // The width is tuned to be least near this many independent blocks, and to err once in 1 / 0.05 runs.
    private const double TunedBlocks = 25;
    private const double InverseSquaredLevel = 400;

    private long openBlock;
    private double openSum;

    // The symbols are those of docs/monitoring.md.
    private double blocks; // n
    private double mean; // m
    private double fadingSum; // E
    private double variance; // V
    private double squares; // U
    private double laggedProducts; // C
    private double lastSurprise; // p
    private double largestSurprise; // G

    // H: how many blocks tell as much as one independent block would.
    private readonly double Dependence
    {
        get
        {
            var correlation = squares == 0 ? 0 : Math.Clamp(laggedProducts / squares, 0, HighestCorrelation);
            return (1 + correlation) / (1 - correlation);
        }
    }

    /// <summary>The rival's loss less ours; 0 where they differ by rounding alone.</summary>
    public static double Lead(double loss, double rivalLoss) =>
        Math.Abs(rivalLoss - loss) < Rounding * Math.Max(Math.Abs(loss), Math.Abs(rivalLoss)) ? 0 : rivalLoss - loss;

    /// <summary>
    /// Adds a <see cref="Lead"/>, or a sum of them, to a block. Blocks are numbered from 1, in order.
    /// </summary>
    public void Add(long block, double lead)
    {
        if (block != openBlock)
        {
            CloseBlock();
            openBlock = block;
        }

        openSum += lead;
    }

    /// <summary>The half-width of the interval around the regret, if there is one yet, and where that lies.</summary>
    public readonly (double? Radius, Verdict Verdict) Judge()
    {
        var closed = this;
        closed.CloseBlock();
        var radius = closed.Radius();
        var lead = closed.mean * closed.blocks;
        if (closed.blocks < FewestBlocks || !double.IsFinite(radius))
        {
            return (null, Verdict.Undecided);
        }

        if (Math.Abs(lead) <= radius)
        {
            return (radius, Verdict.Undecided);
        }

        return (radius, lead > 0 ? Verdict.Better : Verdict.Worse);
    }

    private void CloseBlock()
    {
        if (openBlock == 0)
        {
            return;
        }

        blocks++;
        var error = openSum - mean;
        mean += error / blocks;
        var surprise = error * Math.Sqrt(1 - (1 / blocks));
        fadingSum *= 1 - (1 / Math.Sqrt(blocks * Dependence));
        variance += surprise * (surprise + (2 * fadingSum));
        fadingSum += surprise;
        squares += surprise * surprise;
        laggedProducts += surprise * lastSurprise;
        lastSurprise = surprise;
        largestSurprise = Math.Max(largestSurprise, Math.Abs(surprise));
        openSum = 0;
    }

    private readonly double Radius()
    {
        var independent = blocks / Dependence;
        var freedom = Math.Sqrt(independent);
        var threshold =
            (1 + (TunedBlocks / independent)) * Math.Log(InverseSquaredLevel * (1 + (independent / TunedBlocks)));
        return Math.Sqrt(Math.Max(variance, 0) * freedom * (Math.Exp(threshold / freedom) - 1)) + (3 * largestSurprise);
    }
}
