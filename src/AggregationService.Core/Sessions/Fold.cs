using System.Buffers;
using System.Numerics.Tensors;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>All that follows from taking the rounds with an outcome in the order in which they were opened.</summary>
internal sealed class Fold(SessionPlan plan, Roster experts)
{
    private readonly Learner learner = plan.NewLearner();
    private readonly Workbench workbench = new(plan, experts);
    private readonly ProtocolWatch watch = new();
    private readonly Preemption? preemption =
        plan.Policy == RevisionPolicy.Preempt ? new(plan.Revisions, experts) : null;
    private long position;
    private double latenessCost;

    // The rounds that had been trimmed when the learner took over. It counts its own from there.
    private long unseenRounds;
    private Scratch replayed;

    // The answer that the combination still holds. An outcome that follows its forecast directly needs no second one.
    private Issued? lastIssued;

    /// <summary>The index of the last round taken.</summary>
    public long Position => position;

    public long UnseenRounds => unseenRounds;

    public Scoreboard Scores { get; } = new();

    public RevisionTally Revisions { get; } = new();

    public IntervalTracker Intervals { get; } = plan.NewIntervals();

    public RegretTrend Trend { get; } = new();

    public Scorecard Scorecard { get; } = new(plan.Game);

    /// <summary>The loss of the forecasts issued less that of the fold's own, discounted.</summary>
    public double LatenessCost => latenessCost;

    /// <summary>The answer to a round opened now. It changes no state.</summary>
    public Issued Issue(long index, RoundInputs inputs)
    {
        var view = workbench.View(index - unseenRounds, inputs);
        Predict(view);
        var answer = workbench.Combination;
        lastIssued = workbench.Answer(Intervals.Around(answer.Forecast[0], view with { Screened = answer.Screened }));
        return lastIssued;
    }

    /// <summary>Takes the next round that has an outcome.</summary>
    public void Apply(Round round, long roundsOpened)
    {
        var game = plan.Game;
        var view = workbench.View(round.Index - unseenRounds, round.Inputs, round.Issued);
        var isProvisional = preemption is not null && !plan.IsFinal(round, roundsOpened);
        var learned = plan.Policy == RevisionPolicy.First || isProvisional ? round.Standing[0].Value : round.Outcome;
        var offsets = isProvisional && preemption is not null ? preemption.Offsets(view.Present) : [];
        var isOffset = offsets.ContainsAnyExcept(0);
        if (!ReferenceEquals(lastIssued, round.Issued))
        {
            Predict(view);
        }

        lastIssued = null;
        var feedback = workbench.Feedback(view, learned, isOffset ? offsets : []);
        learner.Update(view, workbench.Combination, feedback);
        if (isOffset || !ReferenceEquals(learned, round.Outcome))
        {
            feedback = workbench.Feedback(view, round.Outcome, []);
        }

        var loss = view.Weight * game.Loss.Value(round.Issued.Forecast, feedback.Outcome);
        Scores.Add(view.Present, view.Discount, loss, feedback.ExpertLosses);
        Scorecard.Add(round, loss, feedback.ExpertLosses);
        latenessCost = (view.Discount * latenessCost) + (loss - ReplayedLoss(view.Weight, feedback.Outcome, loss));
        Trend.Add(Scores);
        Intervals.Add(round.Issued.Forecast[0], round.Issued.Intervals, view, learned[0], round.Outcome[0]);
        watch.Add(game.Shape, round, view, isOffset);
        if (round.IsRevised)
        {
            Revisions.Add(game, view, round.Standing[0].Value, round.Revisions());
        }

        if (!isProvisional)
        {
            preemption?.AddFinal(game, round);
        }

        position = round.Index;
    }

    /// <param name="unseen">
    /// What the fold cannot see, but forecasts may have been issued on: a voided outcome, or earlier settings.
    /// </param>
    public Guarantee Guarantee(Departures unseen)
    {
        lastIssued = null;

        // Starting offsets leave the fold as rounds become final, but forecasts were issued on them.
        var offsets = plan.Revisions.Offsets is null ? Departures.None : Departures.Offset;
        return GuaranteeCheck.Of(
            learner,
            new Evidence(Scores, Revisions, plan.Policy, watch.Departures | offsets | unseen)
        );
    }

    /// <summary>Counts the cost of lateness afresh from the next round.</summary>
    public void ForgetLateness() => latenessCost = 0;

    /// <summary>A fold with these scores, and a new learner that starts after the rounds that were trimmed.</summary>
    public Fold HandOver(SessionPlan successor, long trimmedRounds)
    {
        var scores = new ArrayBufferWriter<byte>();
        TransferScores(new StateArchive(scores));
        var fold = new Fold(successor, experts) { unseenRounds = trimmedRounds };
        fold.TransferScores(new StateArchive(scores.WrittenMemory));
        return fold;
    }

    public void Transfer(StateArchive archive)
    {
        TransferScores(archive);
        archive.Transfer(ref unseenRounds);
        watch.Transfer(archive);
        learner.Transfer(archive);
    }

    public static bool IsFinite(Issued issued) =>
        IsFinite(issued.Forecast)
        && IsFinite(issued.Weights)
        && IsFinite(issued.Coefficients)
        && IsFinite(issued.Intercept)
        && IsFinite(issued.ComponentWeights)
        && IsFinite(issued.Intervals);

    private static bool IsFinite(double[] values) => values.Length == 0 || TensorPrimitives.IsFiniteAll<double>(values);

    private void TransferScores(StateArchive archive)
    {
        archive.Transfer(ref position);
        archive.Transfer(ref latenessCost);
        Scores.Transfer(archive);
        Scorecard.Transfer(archive);
        Trend.Transfer(archive);
        Revisions.Transfer(archive);
        Intervals.Transfer(archive);
        preemption?.Transfer(archive);
    }

    // A forecast that was never issued was never checked either, and may overflow. It then counts as the one issued.
    private double ReplayedLoss(double weight, ReadOnlySpan<double> outcome, double issuedLoss)
    {
        var forecast = replayed.Take(plan.Game.Size);
        learner.ReplayedForecast(workbench.Combination).CopyTo(forecast);
        plan.Game.Shape.Finish(forecast);
        var loss = weight * plan.Game.Loss.Value(forecast, outcome);
        return loss <= ReportRules.LargestLoss ? loss : issuedLoss;
    }

    private void Predict(in RoundView view)
    {
        var combination = workbench.Combination;
        combination.Begin(view.Count);
        learner.Predict(view, combination);
        plan.Game.Shape.Finish(combination.Forecast);
    }
}
