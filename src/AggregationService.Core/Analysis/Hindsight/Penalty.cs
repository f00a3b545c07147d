using AggregationService.Core.Games;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The loss of one row as a function of its residual, with the derivatives of a smoothed form for Newton's method.
/// </summary>
internal abstract class Penalty
{
    private static readonly double[] Tenths = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];

    /// <summary>How much to smooth at each stage of the search, relative to <see cref="Unit"/>.</summary>
    public abstract IEnumerable<double> Stages { get; }

    public static Penalty Of(Game game) =>
        game.LossName switch
        {
            LossName.Square or LossName.Brier or LossName.Rps => new Square(),
            LossName.Log => new Logarithm(game.Floor),
            LossName.Pinball => new Kink(
                0.5,
                Array.ConvertAll(game.Shape.Levels ?? [game.Level], level => 0.5 - level)
            ),
            _ => new Kink(1, [0]),
        };

    public virtual double Unit(double meanLoss) => meanLoss;

    public abstract double Value(int row, double residual);

    public abstract (double Slope, double Curvature) Derivatives(int row, double residual, double smoothing);

    private sealed class Square : Penalty
    {
        public override IEnumerable<double> Stages => [0];

        public override double Value(int row, double residual) => residual * residual;

        public override (double, double) Derivatives(int row, double residual, double smoothing) => (2 * residual, 2);
    }

    /// <summary>
    /// steepness · |e| + tilt · e. The smoothing is that of a logarithmic barrier on the linear programme.
    /// </summary>
    private sealed class Kink(double steepness, double[] tilts) : Penalty
    {
        public override IEnumerable<double> Stages => Tenths;

        public override double Value(int row, double residual) =>
            (steepness * Math.Abs(residual)) + (tilts[row % tilts.Length] * residual);

        public override (double, double) Derivatives(int row, double residual, double smoothing)
        {
            var root = Math.Sqrt((residual * residual) + (smoothing * smoothing));
            var slope = steepness / (smoothing + root);
            return ((slope * residual) + tilts[row % tilts.Length], slope * smoothing / root);
        }
    }

    /// <summary>
    /// −ln max(p, floor), which is not convex at the floor: the search follows −ln(p + smoothing), and ends with a
    /// local step.
    /// </summary>
    private sealed class Logarithm(double floor) : Penalty
    {
        public override IEnumerable<double> Stages => Tenths.Where(stage => stage >= floor).Append(0);

        public override double Unit(double meanLoss) => 1;

        public override double Value(int row, double residual) => -Math.Log(Math.Max(residual, floor));

        public override (double, double) Derivatives(int row, double residual, double smoothing)
        {
            var inverse = 1 / Math.Max(residual + smoothing, floor);
            return smoothing == 0 && residual < floor ? (0, 0) : (-inverse, inverse * inverse);
        }
    }
}
