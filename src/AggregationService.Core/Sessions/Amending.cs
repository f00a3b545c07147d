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
    private const int MostChanges = 10_000;

    /// <summary>Null if all is already as the patch asks.</summary>
    public static AmendedSession? Apply(Session session, SessionSetup setup, Patch patch, DateTimeOffset now)
    {
        var before = session.Amendments;
        var experts = new ExpertChanges(
            patch,
            session.Experts.Names,
            before.Retired,
            before.Changes.Select(change => change.Patch),
            session.Limits
        );
        var plan = PlanAfter(session, patch, experts);
        var labels = patch.Relabel(setup.Labels);
        Limits.CheckCount(labels.Count, SessionSetup.MostLabels, "labels");
        var made = new Patch
        {
            Labels = IfAny(
                patch.Labels?.Where(label => setup.Labels.GetValueOrDefault(label.Key) != label.Value).ToDictionary()
            ),
            Algorithm = PrintAlgorithm(plan) == PrintAlgorithm(session.Plan) ? null : plan.Options.Algorithm,
            Discount = plan.Discount == session.Plan.Discount ? null : plan.Discount,
            Rename = IfAny(experts.Renames),
            Retire = IfAny(experts.Retire),
            Restore = IfAny(experts.Restore),
            Closed = patch.Closed == before.IsClosed ? null : patch.Closed,
            Keep = patch.Keep == (setup.Keep ?? Patch.KeepAll) ? null : patch.Keep,
        };
        if (made == new Patch())
        {
            return null;
        }

        Limits.CheckCount(before.Changes.Length + 1, MostChanges, "changes to this session");
        var rounds = session.Log.Count;
        var hasNewLearner = made.Algorithm is not null || made.Discount is not null;
        var relearns = hasNewLearner || experts.Joins.Count > 0;
        CheckLog(session, plan, made.Algorithm is not null, experts);

        var rereadings = experts.Joins.ConvertAll(entry => new Rereading(rounds, Join: entry.Join));
        if (made.Discount is not null)
        {
            rereadings.Add(new Rereading(rounds, new DiscountChange(session.Plan.Discount, plan.Discount)));
        }

        var restored = before
            .Restored.Concat(before.Retired)
            .Select(name => experts.Renames.GetValueOrDefault(name, name));
        var after = new Amendments(
            before.Original ?? setup,
            [.. before.Changes, new Change(rounds, now, made)],
            experts.Retired,
            [.. restored.Except(experts.Retired, Names.Comparer)],
            made.Closed ?? before.IsClosed,
            relearns ? rounds : before.RelearnedThrough,
            [.. before.Rereadings, .. rereadings]
        );
        var keep = made.Keep ?? setup.Keep;
        var trimmed = session.Log.Trimmed;
        return new AmendedSession(
            new SessionSetup(plan.Options, labels, keep == Patch.KeepAll ? null : keep),
            experts.Experts,
            after,
            relearns,
            hasNewLearner && trimmed > 0 ? LogTrimming.CutOf(session.FoldAtCut().HandOver(plan, trimmed)) : null
        );
    }

    private static SessionPlan PlanAfter(Session session, Patch patch, ExpertChanges experts)
    {
        if (experts.Renames.Values.FirstOrDefault(name => session.Features.Find(name) >= 0) is { } feature)
        {
            throw Invalid($"rename gives an expert the name {Quote(feature)}, which a feature has; choose another.");
        }

        // The limits may have been lowered since the session was created, which should not stop a change of label.
        var limits = patch.Algorithm is null ? Limits.None : session.Limits;
        var options = session.Plan.Options;
        var offsets = session.Plan.Revisions.Offsets;
        return new SessionPlan(
            options with
            {
                Experts = options.Experts is null ? null : experts.Experts,
                Prior = experts.Follow(options.Prior),
                Algorithm = patch.AlgorithmAfter(options.Algorithm),
                Discount = patch.Discount ?? options.Discount,
                Revisions = session.Plan.Revisions with { Offsets = offsets is null ? null : experts.Follow(offsets) },
            },
            limits
        );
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

    private static string PrintAlgorithm(SessionPlan plan) =>
        OptionsJson.Print(new AggregatorOptions { Algorithm = plan.Options.Algorithm });

    private static T? IfAny<T>(T? items)
        where T : class, System.Collections.ICollection => items?.Count > 0 ? items : null;
}
