using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Baselines;

/// <summary>w ∝ prior, among those present.</summary>
internal sealed class Mean : Learner
{
    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "mean",
            Summary = "The mean of the experts present, weighted by the prior. A baseline that does not learn.",
            Guarantee = "None: its regret can grow in every round.",
            Create = (_, _) => new Mean(),
        };

    public static void Combine(in RoundView round, Combination combination)
    {
        round.Priors.CopyTo(combination.Weights);
        combination.Normalise();
        combination.Mix(round);
    }

    public override void Predict(in RoundView round, Combination combination) => Combine(round, combination);

    public override void Update(in RoundView round, Combination combination, in Feedback feedback) { }

    public override void Transfer(StateArchive archive) { }

    public override Theorem Evaluate(Evidence evidence) =>
        Theorem.None("The mean does not learn, so nothing bounds its regret.");
}
