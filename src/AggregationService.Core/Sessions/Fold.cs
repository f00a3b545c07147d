using System.Numerics.Tensors;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>All that follows from taking the rounds with an outcome in the order in which they were opened.</summary>
internal sealed class Fold(SessionPlan plan, Roster experts)
{
    private readonly Learner learner = plan.NewLearner();
    private readonly Combination combination = new(plan.Game.Size);
    private readonly ProtocolWatch watch = new();
    private readonly Preemption? preemption =
        plan.Policy == RevisionPolicy.Preempt ? new(plan.Revisions, experts) : null;
    private long position;
    private Scratch priors;
    private Scratch losses;

    // The answer that the combination still holds. An outcome that follows its forecast directly needs no second one.
    private Issued? lastIssued;

    /// <summary>The index of the last round taken.</summary>
    public long Position => position;

    public Scoreboard Scores { get; } = new();

    public RevisionTally Revisions { get; } = new();

    public IntervalTracker Intervals { get; } = plan.NewIntervals();

    public RegretTrend Trend { get; } = new();

    /// <summary>The answer to a round opened now. It changes no state.</summary>
    public Issued Issue(long index, RoundInputs inputs)
    {
        var view = View(index, inputs, []);
        Predict(view);
        lastIssued = new Issued(combination.Forecast.ToArray(), combination.Weights.ToArray())
        {
            Coefficients = combination.Coefficients.ToArray(),
            Intercept = combination.Intercept.ToArray(),
            ComponentWeights = combination.ComponentWeights.ToArray(),
            Intervals = Intervals.Around(combination.Forecast[0], view with { Screened = combination.Screened }),
            Memo = combination.Memo.ToArray(),
            Screened = combination.Screened.ToArray(),
        };
        return lastIssued;
    }

    /// <summary>Takes the next round that has an outcome.</summary>
    public void Apply(Round round, long roundsOpened)
    {
        var game = plan.Game;
        var view = View(round.Index, round.Inputs, round.Issued.Memo) with { Screened = round.Issued.Screened };
        var isProvisional = preemption is not null && !plan.IsFinal(round, roundsOpened);
        var learned = plan.Policy == RevisionPolicy.First || isProvisional ? round.Standing[0].Value : round.Outcome;
        var offsets = isProvisional && preemption is not null ? preemption.Offsets(view.Present) : [];
        var isOffset = offsets.ContainsAnyExcept(0);
        if (!ReferenceEquals(lastIssued, round.Issued))
        {
            Predict(view);
        }

        lastIssued = null;
        var feedback = new Feedback(
            game,
            view,
            game.Shape.Locate(learned),
            isOffset ? offsets : [],
            losses.Take(view.Count)
        );
        learner.Update(view, combination, feedback);
        if (isOffset || !ReferenceEquals(learned, round.Outcome))
        {
            feedback = new Feedback(game, view, game.Shape.Locate(round.Outcome), [], losses.Take(view.Count));
        }

        Scores.Add(
            view.Present,
            view.Discount,
            view.Weight * game.Loss.Value(round.Issued.Forecast, feedback.Outcome),
            feedback.ExpertLosses
        );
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

    /// <param name="hasVoids">
    /// A voided outcome is no part of the fold, but forecasts may have been issued on it.
    /// </param>
    public Guarantee Guarantee(bool hasVoids)
    {
        lastIssued = null;

        // Starting offsets leave the fold as rounds become final, but forecasts were issued on them.
        var departures = watch.Departures | (plan.Revisions.Offsets is null ? Departures.None : Departures.Offset);
        return GuaranteeCheck.Of(
            learner,
            new Evidence(Scores, Revisions, plan.Policy, departures | (hasVoids ? Departures.Void : Departures.None))
        );
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref position);
        Scores.Transfer(archive);
        Trend.Transfer(archive);
        Revisions.Transfer(archive);
        Intervals.Transfer(archive);
        watch.Transfer(archive);
        preemption?.Transfer(archive);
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

    private void Predict(in RoundView view)
    {
        combination.Begin(view.Count);
        learner.Predict(view, combination);
        plan.Game.Shape.Finish(combination.Forecast);
    }

    private RoundView View(long index, RoundInputs inputs, double[] memo)
    {
        var priorWeights = priors.Take(inputs.Present.Length);
        priorWeights.Fill(1);
        for (var k = 0; plan.Prior is not null && k < priorWeights.Length; k++)
        {
            priorWeights[k] = plan.Prior.GetValueOrDefault(experts[inputs.Present[k]], 1);
        }

        return new RoundView
        {
            Index = index,
            Present = inputs.Present,
            Predictions = inputs.Predictions,
            Priors = priorWeights,
            Features = inputs.Features,
            Discount = inputs.Discount,
            Weight = inputs.Weight,
            Memo = memo,
        };
    }
}
