using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>A session or a panel as a patch finds it.</summary>
/// <param name="Plan">Its configuration.</param>
/// <param name="Setup">The same, with its labels and its trimming.</param>
/// <param name="Amendments">The changes made before.</param>
/// <param name="Experts">The experts' names, by index.</param>
/// <param name="Features">The features' names.</param>
/// <param name="Rounds">The rounds, or the origins, so far.</param>
internal sealed record PatchTarget(
    SessionPlan Plan,
    SessionSetup Setup,
    Amendments Amendments,
    string[] Experts,
    string[] Features,
    long Rounds
);

/// <summary>What a patch does, as far as that can be told without the log.</summary>
/// <param name="Plan">The configuration afterwards.</param>
/// <param name="Setup">The same, with the labels and the trimming.</param>
/// <param name="Made">The members of the patch that change anything.</param>
/// <param name="Experts">What happens to the experts.</param>
/// <param name="Amendments">All the changes, with this one.</param>
internal sealed record PatchEffect(
    SessionPlan Plan,
    SessionSetup Setup,
    Patch Made,
    ExpertChanges Experts,
    Amendments Amendments
)
{
    private const int MostChanges = 10_000;

    public bool HasNewLearner => Made.Algorithm is not null || Made.Discount is not null;

    /// <summary>Whether the log must be learned again.</summary>
    public bool Relearns => HasNewLearner || Experts.Joins.Count > 0;

    /// <summary>Null if all is already as the patch asks.</summary>
    public static PatchEffect? Of(PatchTarget target, Patch patch, Limits limits, DateTimeOffset now)
    {
        var before = target.Amendments;
        var setup = target.Setup;
        var experts = new ExpertChanges(
            patch,
            target.Experts,
            before.Retired,
            before.Changes.Select(change => change.Patch),
            limits
        );
        var plan = PlanAfter(target, patch, experts, limits);
        var labels = patch.Relabel(setup.Labels);
        Limits.CheckCount(labels.Count, SessionSetup.MostLabels, "labels");
        var made = new Patch
        {
            Labels = IfAny(
                patch.Labels?.Where(label => setup.Labels.GetValueOrDefault(label.Key) != label.Value).ToDictionary()
            ),
            Algorithm = PrintAlgorithm(plan) == PrintAlgorithm(target.Plan) ? null : plan.Options.Algorithm,
            Discount = plan.Discount == target.Plan.Discount ? null : plan.Discount,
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

        Limits.CheckCount(before.Changes.Length + 1, MostChanges, "changes");
        var keep = made.Keep ?? setup.Keep;
        var effect = new PatchEffect(
            plan,
            new SessionSetup(plan.Options, labels, keep == Patch.KeepAll ? null : keep),
            made,
            experts,
            before
        );
        return effect with { Amendments = effect.Record(target, now) };
    }

    private static SessionPlan PlanAfter(PatchTarget target, Patch patch, ExpertChanges experts, Limits limits)
    {
        if (
            experts.Renames.Values.FirstOrDefault(name => target.Features.Contains(name, Names.Comparer)) is { } feature
        )
        {
            throw Invalid($"rename gives an expert the name {Quote(feature)}, which a feature has; choose another.");
        }

        // The limits may have been lowered since the session was created, which should not stop a change of label.
        limits = patch.Algorithm is null ? Limits.None : limits;
        var options = target.Plan.Options;
        var offsets = target.Plan.Revisions.Offsets;
        return new SessionPlan(
            options with
            {
                Experts = options.Experts is null ? null : experts.Experts,
                Prior = experts.Follow(options.Prior),
                Algorithm = patch.AlgorithmAfter(options.Algorithm),
                Discount = patch.Discount ?? options.Discount,
                Revisions = target.Plan.Revisions with { Offsets = offsets is null ? null : experts.Follow(offsets) },
            },
            limits
        );
    }

    private static string PrintAlgorithm(SessionPlan plan) =>
        OptionsJson.Print(new AggregatorOptions { Algorithm = plan.Options.Algorithm });

    private static T? IfAny<T>(T? items)
        where T : class, System.Collections.ICollection => items?.Count > 0 ? items : null;

    private Amendments Record(PatchTarget target, DateTimeOffset now)
    {
        var before = target.Amendments;
        var rereadings = Experts.Joins.ConvertAll(entry => new Rereading(target.Rounds, Join: entry.Join));
        if (Made.Discount is { } discount)
        {
            rereadings.Add(new Rereading(target.Rounds, new DiscountChange(target.Plan.Discount, discount)));
        }

        var onceRetired = before
            .Restored.Concat(before.Retired)
            .Select(name => Experts.Renames.GetValueOrDefault(name, name));
        return new Amendments(
            before.Original ?? target.Setup,
            [.. before.Changes, new Change(target.Rounds, now, Made)],
            Experts.Retired,
            [.. Experts.Experts.Intersect(onceRetired.Except(Experts.Retired, Names.Comparer), Names.Comparer)],
            Made.Closed ?? before.IsClosed,
            Relearns ? target.Rounds : before.RelearnedThrough,
            [.. before.Rereadings, .. rereadings]
        );
    }
}
