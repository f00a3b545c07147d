using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>
/// The usual error, times 1 + β (s / s̄ − 1), where s is the experts' spread in this round and s̄ its usual size. β is
/// the least-squares slope of the one ratio on the other, so the spread is followed as far as it has foretold errors.
/// </summary>
internal sealed class SpreadScale : IntervalScale
{
    private const double Memory = 0.99;
    private const double FirstSlope = 0.5;
    private const double SlopePrior = 3;
    private const double SteepestSlope = 0.9;

    // With no error and no spread to go by, a forecast is taken to be good to a tenth of its size.
    private const double FirstErrorShare = 0.1;

    private UsualSize error;
    private UsualSize spread;
    private double agreement;
    private double energy;

    // The rounds in which every expert said 0, and those of them in which that was wrong.
    private double zeros;
    private double wrongZeros;

    public override double Expect(double forecast, in RoundView round, long learned)
    {
        var now = SpreadOf(round);
        if (error.Value == 0)
        {
            var guess = forecast == 0 ? 1 : FirstErrorShare * Math.Abs(forecast);
            return now > 0 ? now : guess / (1 + learned);
        }

        var slope = Math.Clamp((agreement + (SlopePrior * FirstSlope)) / (energy + SlopePrior), 0, SteepestSlope);
        var expected = spread.Value > 0 ? error.Value * (1 + (slope * ((now / spread.Value) - 1))) : error.Value;
        return Math.Min(expected, Limits.Default.Magnitude);
    }

    public override void Add(double forecast, in RoundView round, double outcome, long learned)
    {
        var miss = Math.Abs(outcome - forecast);
        var isZero = IsZero(forecast, round);
        if (isZero)
        {
            zeros = (Memory * zeros) + 1;
            wrongZeros = (Memory * wrongZeros) + (miss > 0 ? 1 : 0);
        }

        // A night without sun says nothing of the errors by day.
        if (miss == 0 && (isZero || error.Value == 0))
        {
            return;
        }

        var errorRatio = error.Add(miss);
        var spreadRatio = spread.Add(SpreadOf(round));
        agreement = (Memory * agreement) + ((spreadRatio - 1) * (errorRatio - 1));
        energy = (Memory * energy) + ((spreadRatio - 1) * (spreadRatio - 1));
    }

    public override bool IsSure(double forecast, in RoundView round, double level) =>
        IsZero(forecast, round) && (wrongZeros + 1) / (zeros + 1) < 1 - level;

    public override void Transfer(StateArchive archive)
    {
        archive.Transfer(ref error);
        archive.Transfer(ref spread);
        archive.Transfer(ref agreement);
        archive.Transfer(ref energy);
        archive.Transfer(ref zeros);
        archive.Transfer(ref wrongZeros);
    }

    private static bool IsZero(double forecast, in RoundView round) =>
        forecast == 0 && !round.Predictions.ContainsAnyExcept(0);

    // The mean distance from their mean of those who passed the screen. It is exactly 0 where they agree.
    private static double SpreadOf(in RoundView round)
    {
        var mean = 0.0;
        var count = 0;
        for (var k = 0; k < round.Count; k++)
        {
            if (round.Screened.BinarySearch(k) < 0)
            {
                count++;
                mean += (round.Predictions[k] - mean) / count;
            }
        }

        var sum = 0.0;
        for (var k = 0; k < round.Count; k++)
        {
            sum += round.Screened.BinarySearch(k) < 0 ? Math.Abs(round.Predictions[k] - mean) : 0;
        }

        return sum / Math.Max(count, 1);
    }
}
