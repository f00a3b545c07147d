using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>All that follows from teaching one series its outcomes in the order of their targets.</summary>
internal sealed class SeriesFold(PanelPlan plan, Roster experts, Workbench bench)
{
    private readonly SeriesLearner learner = plan.Pool?.NewSeries() ?? new HorizonLearners(plan.Session);

    private readonly ByHorizon<IntervalTracker>? intervals =
        plan.Session.Intervals.Length > 0 ? new(plan.Session.NewIntervals) : null;

    private readonly ByHorizon<Provisionals>? provisionals =
        plan.Session.Policy == RevisionPolicy.Preempt ? new(() => new Provisionals(plan.Session, experts)) : null;

    private long position = long.MinValue;
    private long tick;
    private LossScale scale;

    /// <summary>The last target that was taught.</summary>
    public long Position => position;

    public bool IsTaught => position != long.MinValue;

    /// <summary>The panel's tick when the latest forecast that was taught was made.</summary>
    public long Tick => tick;

    /// <summary>The answer to a row whose origin is older than what the learners know.</summary>
    public static LoggedForecast IssueLate(PanelPlan plan, Workbench bench, long index, RoundInputs inputs)
    {
        bench.Combination.Begin(inputs.Present.Length);
        var view = bench.View(index, inputs);
        Mean.Combine(view, bench.Combination);
        var untaught = plan.Session.NewIntervals();
        return new LoggedForecast(index, inputs, Finish(plan, bench, untaught, view), Scale: 0, IsLate: true);
    }

    /// <summary>The forecast that this series gets now. It changes no state.</summary>
    public LoggedForecast Issue(Pool? pool, long horizon, Season season, long index, RoundInputs inputs)
    {
        bench.Combination.Begin(inputs.Present.Length);
        var view = bench.View(index, inputs) with { Season = season };
        learner.Predict(pool, horizon, view, bench.Combination);
        var tracker = intervals is null ? null : intervals.Find(horizon) ?? plan.Session.NewIntervals();
        return new LoggedForecast(index, inputs, Finish(plan, bench, tracker, view), scale.Value, IsLate: false);
    }

    /// <param name="block">Where the forecast stands.</param>
    /// <param name="season">The season of its target.</param>
    /// <param name="forecast">The forecast.</param>
    /// <param name="lesson">Its outcome.</param>
    /// <param name="opened">How many forecasts its series and horizon have had.</param>
    public void Learn(Block block, Season season, LoggedForecast forecast, Lesson lesson, long opened)
    {
        var view = bench.View(forecast.Index, forecast.Inputs, forecast.Issued) with { Season = season };
        var learned = plan.Session.Policy == RevisionPolicy.First ? lesson.First : lesson.Latest;
        ReadOnlySpan<double> offsets = [];
        if (provisionals?[block.Horizon] is { } preempted && preempted.Take(block.Target, forecast, lesson, opened))
        {
            learned = lesson.First;
            offsets = preempted.Offsets(view.Present);
        }

        var feedback = bench.Feedback(view, learned, offsets.ContainsAnyExcept(0) ? offsets : []);
        if (block.Target != position)
        {
            scale.BeginTarget();
            learner.BeginTarget(view.Discount);
        }

        scale.Add(feedback.ExpertLosses);
        learner.Learn(block.Horizon, view, feedback);
        intervals?[block.Horizon].Add(
            forecast.Issued.Forecast[0],
            forecast.Issued.Intervals,
            view,
            learned[0],
            lesson.Latest[0]
        );
        position = block.Target;
        tick = Math.Max(tick, block.Times.Tick);
    }

    /// <summary>
    /// The first target that was taught as provisional and has become final by its age; null if none has.
    /// </summary>
    public long? FirstMatured(Func<long, long> openedAt) =>
        provisionals?.All.Min(stream => stream.Value.FirstMatured(openedAt(stream.Key)));

    public void Contribute(Pool pool, double weight) => learner.Contribute(pool, weight);

    public void Survey(Pool pool, long horizon, long index, RoundInputs inputs) =>
        learner.Survey(pool, horizon, bench.View(index, inputs));

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref position);
        archive.Transfer(ref tick);
        archive.Transfer(ref scale);
        intervals?.Transfer(archive, tracker => tracker.Transfer(archive));
        provisionals?.Transfer(archive, stream => stream.Transfer(archive));
        learner.Transfer(archive);
    }

    private static Issued Finish(PanelPlan plan, Workbench bench, IntervalTracker? tracker, in RoundView view)
    {
        var forecast = bench.Combination.Forecast;
        plan.Game.Shape.Finish(forecast);
        return bench.Answer(tracker?.Around(forecast[0], view with { Screened = bench.Combination.Screened }) ?? []);
    }
}
