using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>The members' recent error in each phase of the calendar's cycle.</summary>
internal sealed class SeasonalErrors
{
    // The share of an error that its phase takes up.
    private const double Step = 0.2;

    private double[] errors = [];

    /// <summary>
    /// How the phase differs from the others that have been met. Weekly data meets one day of the week, and so gets 0.
    /// </summary>
    public double ExcessOf(Season season)
    {
        if (season.Phase >= errors.Length || errors[season.Phase] == 0)
        {
            return 0;
        }

        var met = errors.Length - errors.AsSpan().Count(0);
        return errors[season.Phase] - (Lanes.Sum(errors) / met);
    }

    public void Add(Season season, double error, double evidence)
    {
        if (season.Period > 0)
        {
            Array.Resize(ref errors, season.Period);
            errors[season.Phase] += Step * Math.Min(evidence, 1) * (error - errors[season.Phase]);
        }
    }

    public void Transfer(StateArchive archive) => archive.Transfer(ref errors);
}
