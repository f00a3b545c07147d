using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>
/// The preempt policy for one series and horizon, which knows the first forecast that it took as provisional.
/// </summary>
internal sealed class Provisionals(SessionPlan plan, Roster experts)
{
    private readonly Preemption preemption = new(plan.Revisions, experts);
    private long firstTarget;
    private long firstIndex = long.MaxValue;

    /// <summary>Notes a forecast that is being taught, and says whether its outcome is provisional.</summary>
    public bool Take(long target, LoggedForecast forecast, Lesson lesson, long opened)
    {
        if (lesson.IsMarkedFinal || opened - forecast.Index >= plan.Revisions.Lag)
        {
            preemption.AddFinal(plan.Game, forecast.Inputs, lesson.First, lesson.Latest);
            return false;
        }

        if (forecast.Index < firstIndex)
        {
            firstIndex = forecast.Index;
            firstTarget = target;
        }

        return true;
    }

    public ReadOnlySpan<double> Offsets(ReadOnlySpan<int> present) => preemption.Offsets(present);

    /// <summary>That forecast's target, if it has become final by its age.</summary>
    public long? FirstMatured(long opened) => opened - firstIndex >= plan.Revisions.Lag ? firstTarget : null;

    public void Transfer(StateArchive archive)
    {
        preemption.Transfer(archive);
        archive.Transfer(ref firstTarget);
        archive.Transfer(ref firstIndex);
    }
}
