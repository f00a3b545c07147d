using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Algorithms.Screening;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>A pool that also surveys each table for broken models.</summary>
internal abstract class SurveyedPool : Pool
{
    public override double Memory => PanelRecipe.Memory;

    public TableSurvey Survey { get; } = new();

    public override void Add(Pool other, double weight) => Survey.Add(((SurveyedPool)other).Survey, weight);

    public override void Transfer(StateArchive archive) => Survey.Transfer(archive);
}

/// <summary>What the series of every kind do alike: they screen their rounds, and weigh each lesson.</summary>
internal abstract class PooledSeries<TPool>(Game game, bool isScreened) : SeriesLearner
    where TPool : SurveyedPool
{
    private readonly BreakScreen screen = new(game);
    private readonly ExpertMeans plausible = new();
    private FadingMean usualWeight;
    private int lessonsOfTarget;
    private int lessonsOfLastTarget;

    protected Game Game { get; } = game;

    /// <summary>Whether the lesson in hand is the first of its target.</summary>
    protected bool IsNewTarget => lessonsOfTarget == 1;

    public sealed override void Predict(Pool? pool, long horizon, in RoundView round, Combination combination)
    {
        var shared = pool as TPool ?? throw new ArgumentException("The pool is not this learner's.", nameof(pool));
        if (!isScreened)
        {
            Combine(shared, horizon, round, combination);
            return;
        }

        screen.Inspect(round, shared.Survey);
        var screened = screen.Narrow(round);
        combination.Begin(screened.Count);
        Combine(shared, horizon, screened, combination);
        screen.Widen(combination);
    }

    public sealed override void BeginTarget(double discount)
    {
        lessonsOfLastTarget = lessonsOfTarget;
        lessonsOfTarget = 0;
        plausible.Fade(PanelRecipe.Memory * discount);
        Fade(discount);
    }

    public sealed override void Learn(long horizon, in RoundView round, in Feedback feedback)
    {
        lessonsOfTarget++;
        usualWeight.Add(round.Weight, PanelRecipe.Memory);
        var evidence = round.Weight / usualWeight.Value / Math.Max(lessonsOfTarget, lessonsOfLastTarget);
        if (!isScreened)
        {
            Learn(horizon, round, feedback, evidence);
            return;
        }

        // A broken table must not become the usual one, but an expert who was right to differ may do so again.
        screen.Recall(round);
        var isVindicated = screen.IsAnyVindicated(round, feedback.Outcome);
        var screened = screen.Narrow(round);
        screen.CountPlausible(isVindicated ? round : screened, evidence, plausible);
        if (IsNewTarget || isVindicated)
        {
            screen.Learn(round, feedback.Outcome);
        }

        Learn(horizon, screened, screen.Narrow(screened, feedback), evidence);
    }

    public sealed override void Contribute(Pool pool, double weight)
    {
        var shared = (TPool)pool;
        shared.Survey.Usual.Add(plausible, weight);
        Contribute(shared, weight);
    }

    public sealed override void Survey(Pool pool, long horizon, in RoundView round)
    {
        if (isScreened)
        {
            screen.CountPlausible(round, weight: 1, ((TPool)pool).Survey.Now);
        }
    }

    public override void Transfer(StateArchive archive)
    {
        screen.Transfer(archive);
        plausible.Transfer(archive);
        archive.Transfer(ref usualWeight);
        archive.Transfer(ref lessonsOfTarget);
        archive.Transfer(ref lessonsOfLastTarget);
    }

    /// <summary>Answers a round of those who passed the screen.</summary>
    protected abstract void Combine(TPool pool, long horizon, in RoundView round, Combination combination);

    /// <summary>Lets one target pass.</summary>
    protected abstract void Fade(double discount);

    /// <summary>Learns from those who passed the screen. The evidence of a target's lessons sums to about 1.</summary>
    protected abstract void Learn(long horizon, in RoundView round, in Feedback feedback, double evidence);

    protected abstract void Contribute(TPool pool, double weight);
}
