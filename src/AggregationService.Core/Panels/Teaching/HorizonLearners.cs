using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>A learner for each horizon, which makes the forecasts that it would make in a session.</summary>
internal sealed class HorizonLearners(SessionPlan plan) : SeriesLearner
{
    private readonly ByHorizon<Learner> learners = new(plan.NewLearner);
    private readonly Combination own = new(plan.Game.Size);
    private Learner? untaught;

    public override void Predict(Pool? pool, long horizon, in RoundView round, Combination combination)
    {
        var learner = learners.Find(horizon);
        if (learner is null)
        {
            untaught ??= plan.NewLearner();
            learner = untaught;
        }

        learner.Predict(round, combination);
    }

    public override void Learn(long horizon, in RoundView round, in Feedback feedback)
    {
        var learner = learners[horizon];
        own.Begin(round.Count);
        learner.Predict(round, own);
        plan.Game.Shape.Finish(own.Forecast);
        learner.Update(round, own, feedback);
    }

    public override void Transfer(StateArchive archive) =>
        learners.Transfer(archive, learner => learner.Transfer(archive));
}
