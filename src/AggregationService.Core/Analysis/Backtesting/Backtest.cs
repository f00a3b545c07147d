using System.Numerics.Tensors;
using AggregationService.Core.Algorithms;
using AggregationService.Core.Analysis.Hindsight;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>
/// A checked history, on which candidates are tried. Each plays it in a real session, so it scores what it would have
/// scored live.
/// </summary>
internal sealed class Backtest
{
    private const int MostMarks = 128;

    // What a round costs a session whatever its size, counted in numbers.
    private const int RoundOverhead = 200;

    private readonly Timetable timetable;
    private readonly long inputsPerRound;

    /// <summary>Refuses a history that no session would take.</summary>
    public Backtest(
        IReadOnlyList<Step> history,
        AggregatorOptions shared,
        int delay,
        Limits limits,
        CancellationToken cancellation,
        IMeter? meter = null
    )
    {
        Reference = new Session(ReferencePlan(history, shared, limits), limits)
        {
            TakesSamples = false,
            Cancellation = cancellation,
            Meter = meter,
        };
        try
        {
            timetable = new Timetable(history, Reference.ApplyAll(history, default), delay);
        }
        catch (RefusalException refusal) when (refusal.Kind is RefusalKind.NotFound or RefusalKind.Conflict)
        {
            // Nothing is stored, so the fault is in the history itself.
            throw Invalid(refusal.Message);
        }

        Scored = [.. Reference.Log.Read(0, Reference.Log.Count).Where(round => round.HasOutcome)];
        var count =
            Scored.Length > 0
                ? Math.Min(Scored.Length, MostMarks)
                : throw Invalid("No round of this history has an outcome, so there is nothing to rank by.");
        Marks = [.. Enumerable.Range(1, count).Select(mark => Scored[(int)((long)mark * Scored.Length / count) - 1])];
        ExpertScores = Reference.Regret().Experts;
        inputsPerRound =
            Scored.Sum(round => round.Inputs.Predictions.LongLength + round.Inputs.Features.Length) / Scored.Length;
    }

    /// <summary>The history in a session of a plain algorithm, which knows the game, the names and the log.</summary>
    public Session Reference { get; }

    /// <summary>The rounds that have an outcome.</summary>
    public Round[] Scored { get; }

    public IReadOnlyDictionary<string, ExpertScore> ExpertScores { get; }

    /// <summary>Evenly spaced scored rounds, the last one among them.</summary>
    public Round[] Marks { get; }

    /// <summary>
    /// Work is the numbers in the learner's state and in a round's inputs, times the rounds learned. That is the same
    /// on every machine, and is known soon after the start. A candidate over the budget, or one that cannot take the
    /// history, is refused.
    /// </summary>
    public Trial Try(Candidate candidate, long mostWork, CancellationToken cancellation, IMeter? meter = null)
    {
        var session = Play(
            new Session(candidate.Plan, Reference.Limits) { TakesSamples = false, Meter = meter },
            timetable.Steps,
            mostWork,
            cancellation
        );
        var losses = LossesOf(session);
        return new Trial(
            candidate,
            session.Regret(),
            Accumulate(losses.Select(round => (round.Index, round.Loss))),
            losses
        );
    }

    /// <summary>The same, as if an expert had never been sent. The rounds in which it was alone are left out.</summary>
    public Trial TryWithout(
        string expert,
        Candidate candidate,
        long mostWork,
        CancellationToken cancellation,
        IMeter? meter = null
    )
    {
        var index = Reference.Experts.Find(expert);
        var alone = Reference
            .Log.InMemory.Where(round => round.Inputs.Present is [var only] && only == index)
            .Select(round => round.Key)
            .ToHashSet<string?>();
        var head = new SessionHead(candidate.Plan.Experts ?? [], [], 0, 0, false, null)
        {
            Amendments = Amendments.None with { Retired = [expert] },
        };
        var steps = timetable.Steps.Where(step => !alone.Contains(step.Round));
        var session = Play(
            new Session(candidate.Plan, Reference.Limits, head) { TakesSamples = false, Meter = meter },
            steps,
            mostWork,
            cancellation
        );
        return new Trial(candidate, session.Regret(), [], LossesOf(session));
    }

    /// <summary>
    /// The best expert's loss at each mark, as the oracles count it; null unless every scored round has an expert.
    /// </summary>
    public double[]? BestExpert(CancellationToken cancellation)
    {
        var history = new History(Reference.Plan.Game, Reference.Experts.Count, Scored, cancellation);
        if (history.Rounds.Length < Scored.Length)
        {
            return null;
        }

        var totals = new double[history.Columns];
        var losses = new double[history.Columns];
        foreach (var round in Scored)
        {
            history.Losses(round, losses);
            TensorPrimitives.Add(totals, losses, totals);
        }

        var leader = Array.IndexOf(totals, totals.Min());
        return Accumulate(Scored.Select(round => (round.Index, LossOfLeader(round))));

        double LossOfLeader(Round round)
        {
            history.Losses(round, losses);
            return losses[leader];
        }
    }

    /// <summary>The mean; or, where the history has features, the plainest algorithm that takes them.</summary>
    private static SessionPlan ReferencePlan(IReadOnlyList<Step> history, AggregatorOptions shared, Limits limits)
    {
        var plain = new AggregatorOptions
        {
            Experts = shared.Experts,
            Forecast = shared.Forecast,
            Loss = shared.Loss,
            InvalidPredictions = shared.InvalidPredictions,
        };
        var mean = new SessionPlan(plain with { Algorithm = new("mean") }, limits);
        var needed =
            (history.Any(step => step.Features is { Names.Length: > 0 }) ? Abilities.Features : Abilities.None)
            | (history.Any(step => step.Discount is not (null or 1)) ? Abilities.Discounts : Abilities.None)
            | (history.Any(step => step.Weight is not (null or 1)) ? Abilities.RoundWeights : Abilities.None);
        var able =
            from algorithm in Catalogue.All
            let options = plain with
            {
                Algorithm = new(algorithm.Name),
            }
            where Catalogue.Accepts(algorithm, options)
            let plan = new SessionPlan(options, limits)
            where plan.Abilities.HasFlag(needed)
            orderby plan.Abilities.HasFlag(Abilities.Regression)
            select plan;
        return mean.Abilities.HasFlag(needed) ? mean : able.FirstOrDefault() ?? mean;
    }

    private static PlayedRound[] LossesOf(Session session)
    {
        var game = session.Plan.Game;
        return
        [
            .. from round in session.Log.ReadScored(0, session.Log.Count)
            let loss = round.Inputs.Weight * game.Loss.Value(round.Issued.Forecast, game.Shape.Locate(round.Outcome))
            select new PlayedRound(round.Key, round.Index, round.Standing[0].RoundsOpened, loss),
        ];
    }

    private Session Play(Session session, IEnumerable<Step> steps, long mostWork, CancellationToken cancellation)
    {
        session.Cancellation = cancellation;
        foreach (var step in steps)
        {
            cancellation.ThrowIfCancellationRequested();
            var state = session.LearningLength / sizeof(double);
            if ((double)timetable.Updates * (state + inputsPerRound + RoundOverhead) > mostWork)
            {
                throw TooLarge(
                    $"On this history it needs more than {mostWork} units of work, "
                        + "which is the limit (Backtests__Work); send fewer rounds or experts."
                );
            }

            try
            {
                session.Apply(step, default);
            }
            catch (RefusalException refusal)
            {
                throw refusal.At($"Round {Quote(step.Round ?? "")}");
            }
        }

        return session;
    }

    private double[] Accumulate(IEnumerable<(long Index, double Loss)> scored)
    {
        var sums = new List<double>(Marks.Length);
        var sum = 0.0;
        foreach (var round in scored)
        {
            sum += round.Loss;
            if (round.Index == Marks[sums.Count].Index)
            {
                sums.Add(sum);
            }
        }

        return [.. sums];
    }
}
