using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(ηR), averaged or sampled; the rule for η is the subclass's. While α·η never exceeds the last round's
/// η, R ≤ ln(1/π)/η + Σδ, where δ = (1/η) ln Σ w·exp(ηr) is a round's mixability gap. Each subclass bounds δ in its own
/// way.
/// </summary>
internal abstract class ExponentialWeights : ProvenLearner
{
    private readonly Game game;
    private readonly Lottery? lottery;
    private bool convexityFailed;
    private Scratch linearised;

    protected ExponentialWeights(Game game, bool gradient, Lottery? lottery)
    {
        if (gradient && !game.IsConvex)
        {
            throw Invalid(
                "The zero-one loss has no gradient to learn from; use the absolute loss, or hedge with mode \"sample\"."
            );
        }

        this.game = game;
        IsLinearised = gradient;
        this.lottery = lottery;
    }

    protected RegretLedger Ledger { get; } = new();

    protected bool IsLinearised { get; }

    protected bool IsSampled => lottery is not null;

    /// <summary>The regrets that set the weights.</summary>
    protected virtual RegretLedger Memory => Ledger;

    public sealed override void Predict(in RoundView round, Combination combination)
    {
        combination.Exponential(Memory.StandingsOf(round.Present), RateOnThePast(round), round.Priors);
        if (lottery is null)
        {
            combination.Average(round);
        }
        else
        {
            lottery.Draw(round, combination);
        }
    }

    public sealed override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var losses = feedback.ExpertLosses;
        var ownLoss = 0.0;
        if (IsLinearised)
        {
            feedback.LinearisedLosses(combination, linearised.Take(round.Count));
            losses = linearised.Take(round.Count);
        }
        else
        {
            ownLoss = IsSampled ? Lanes.Dot(combination.Weights, losses) : feedback.LossOf(combination);
            convexityFailed |=
                game.LossName == LossName.Log
                && ownLoss > Lanes.Dot(combination.Weights, losses) + (1e-9 * round.Weight);
        }

        Learn(round, combination.Weights, losses, ownLoss);
        Ledger.Add(round, losses, ownLoss);
    }

    public override void Transfer(StateArchive archive)
    {
        Ledger.Transfer(archive);
        archive.Transfer(ref convexityFailed);
    }

    /// <summary>The round's η times its discount.</summary>
    protected abstract double RateOnThePast(in RoundView round);

    /// <summary>Takes a round, before the ledger does. A sampling learner's own loss is its expected one.</summary>
    protected abstract void Learn(
        in RoundView round,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> losses,
        double ownLoss
    );

    /// <summary>
    /// A bound on the regret as this learner counts it. For an average of predictions it needs a convex loss.
    /// </summary>
    protected Theorem Claim(string source, double regret, double bound)
    {
        if (!game.IsConvex && !IsSampled)
        {
            return Theorem.None(Bounds.NoneOnZeroOne);
        }

        var kindOfRegret = (IsLinearised, IsSampled) switch
        {
            (true, _) => " (linearised regret)",
            (_, true) => " (expected regret)",
            _ => "",
        };
        return new Theorem(source + kindOfRegret, regret, bound, AnyScaling)
        {
            Lapse = convexityFailed
                ? "An expert gave an outcome less than the floor, below which the log loss is not convex."
                : null,
        };
    }
}
