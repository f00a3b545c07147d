using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>What a patch makes of a session.</summary>
/// <param name="Setup">Its configuration, labels and trimming.</param>
/// <param name="Experts">Its experts' names, by index.</param>
/// <param name="Amendments">Its changes, with this one.</param>
/// <param name="Relearns">Whether the log must be learned again.</param>
/// <param name="Cut">The fold over the trimmed rounds, if it is replaced.</param>
internal sealed record AmendedSession(
    SessionSetup Setup,
    string[] Experts,
    Amendments Amendments,
    bool Relearns,
    Checkpoint? Cut
);

/// <summary>
/// Checks a patch against a session and its log, and works out the result. The session is left as it is.
/// </summary>
internal static class Amending
{
    /// <summary>Null if all is already as the patch asks.</summary>
    public static AmendedSession? Apply(Session session, SessionSetup setup, Patch patch, DateTimeOffset now)
    {
        var target = new PatchTarget(
            session.Plan,
            setup,
            session.Amendments,
            session.Experts.Names,
            session.Features.Names,
            session.Log.Count
        );
        if (PatchEffect.Of(target, patch, session.Limits, now) is not { } effect)
        {
            return null;
        }

        CheckLog(session, effect.Plan, effect.Made.Algorithm is not null, effect.Experts);
        var trimmed = session.Log.Trimmed;
        var cut =
            effect.HasNewLearner && trimmed > 0
                ? LogTrimming.CutOf(session.FoldAtCut().HandOver(effect.Plan, trimmed))
                : null;
        return new AmendedSession(effect.Setup, effect.Experts.Experts, effect.Amendments, effect.Relearns, cut);
    }

    private static void CheckLog(Session session, SessionPlan plan, bool hasNewAlgorithm, ExpertChanges experts)
    {
        if (hasNewAlgorithm)
        {
            plan.CheckInputCount(experts.Experts.Length, session.Features.Count, session.Limits);
            plan.Require(Abilities.Features, session.Features.Count > 0, "this session's features");
        }

        var scoredAtCut = experts.Joins.Count > 0 ? session.FoldAtCut().Scores.ExpertRounds.All.Length : 0;
        if (experts.Joins.Find(entry => entry.Join.Removed < scoredAtCut) is ({ } from, var to, _))
        {
            throw Gone(
                $"{Quote(from)} and {Quote(to)} were both known in rounds that have been trimmed, "
                    + "so their records cannot be joined; retire one of them instead."
            );
        }

        var takesAnyRound = plan.Abilities.HasFlag(Abilities.Discounts | Abilities.RoundWeights);
        if ((takesAnyRound || !hasNewAlgorithm) && experts.Joins.Count == 0)
        {
            return;
        }

        foreach (var round in session.Log.Read(0, session.Log.Count))
        {
            session.Cancellation.ThrowIfCancellationRequested();
            var inputs = round.Inputs;
            var hasOwnDiscount = inputs.Discount != session.Plan.Discount && inputs.Discount != 1;
            plan.Require(Abilities.Discounts, hasOwnDiscount, $"the discount of round {Quote(round.Key)}");
            plan.Require(Abilities.RoundWeights, inputs.Weight != 1, $"the weight of round {Quote(round.Key)}");
            CheckNeverTogether(round, experts);
        }
    }

    private static void CheckNeverTogether(Round round, ExpertChanges experts)
    {
        var present = round.Inputs.Present;
        foreach (var (from, to, join) in experts.Joins)
        {
            if (present.Contains(join.Kept) && present.Contains(join.Removed))
            {
                throw Conflict(
                    $"{Quote(from)} and {Quote(to)} both took part in round {Quote(round.Key)}, "
                        + "so they cannot be one expert; choose another name, or retire one of them."
                );
            }

            present = Array.ConvertAll(present, join.IndexAfter);
        }
    }
}
