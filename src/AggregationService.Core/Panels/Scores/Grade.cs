using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Panels.Scores;

/// <summary>How one rival did in one round.</summary>
/// <param name="Rival">Who, as <see cref="RivalTally.Rival"/>.</param>
/// <param name="Loss">Its loss.</param>
/// <param name="Lead">Its loss less ours, in the scale of the series; 0 if that had none yet.</param>
/// <param name="IsScreened">Whether its prediction was set aside.</param>
internal readonly record struct RivalGrade(int Rival, double Loss, double Lead, bool IsScreened);

/// <summary>The scores of one forecast. It is reused: each holds until the next <see cref="Mark"/>.</summary>
internal sealed class Grade(Game game)
{
    // A series whose losses had all been next to nothing must not make a sum overflow.
    private const double LargestLead = 1e100;

    private readonly PlainRivals plain = new(game);
    private RivalGrade[] rivals = [];
    private int rivalCount;
    private double[] intervals = [];
    private Scratch expertLosses;

    public double Loss { get; private set; }

    public ErrorSums Errors { get; private set; }

    /// <summary>For each level, 1 if the outcome is inside and otherwise 0, and then the width.</summary>
    public ReadOnlySpan<double> Intervals => intervals;

    /// <summary>The mean, the median and the experts present, in that order.</summary>
    public ReadOnlySpan<RivalGrade> Rivals => rivals.AsSpan(0, rivalCount);

    public void Mark(LoggedForecast forecast, double[] stored)
    {
        var outcome = game.Shape.Locate(stored);
        Loss = forecast.Inputs.Weight * game.Loss.Value(forecast.Issued.Forecast, outcome);
        Errors = ErrorSums.Of(ErrorSums.PointOf(game.Shape, forecast.Issued.Forecast), stored[0]);
        MarkIntervals(forecast.Issued.Intervals, stored[0]);
        MarkRivals(forecast, outcome);
    }

    private void MarkIntervals(double[] ends, double outcome)
    {
        Array.Resize(ref intervals, ends.Length);
        for (var i = 0; i < ends.Length; i += 2)
        {
            intervals[i] = ends[i] <= outcome && outcome <= ends[i + 1] ? 1 : 0;
            intervals[i + 1] = ends[i + 1] - ends[i];
        }
    }

    private void MarkRivals(LoggedForecast forecast, double[] outcome)
    {
        var present = forecast.Inputs.Present;
        rivalCount = present.Length == 0 ? 0 : RivalTally.FirstExpert + present.Length;
        if (rivalCount == 0)
        {
            return;
        }

        Array.Resize(ref rivals, Math.Max(rivals.Length, rivalCount));
        var (mean, median) = plain.Losses(forecast.Inputs.Predictions, outcome);
        rivals[RivalTally.Mean] = GradeOf(RivalTally.Mean, mean, forecast);
        rivals[RivalTally.Median] = GradeOf(RivalTally.Median, median, forecast);
        var losses = expertLosses.Take(present.Length);
        game.Loss.Values(forecast.Inputs.Predictions, outcome, losses);
        var experts = rivals.AsSpan(RivalTally.FirstExpert);
        for (var k = 0; k < present.Length; k++)
        {
            experts[k] = GradeOf(RivalTally.FirstExpert + present[k], losses[k], forecast);
        }

        foreach (var position in forecast.Issued.Screened)
        {
            experts[position] = experts[position] with { IsScreened = true };
        }
    }

    private RivalGrade GradeOf(int rival, double unweighted, LoggedForecast forecast)
    {
        var loss = forecast.Inputs.Weight * unweighted;
        var lead = forecast.Scale > 0 ? ConfidenceSequence.Lead(Loss, loss) / forecast.Scale : 0;
        return new RivalGrade(rival, loss, Math.Clamp(lead, -LargestLead, LargestLead), IsScreened: false);
    }
}
