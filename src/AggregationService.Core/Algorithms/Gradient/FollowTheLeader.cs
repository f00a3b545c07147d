using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>
/// What has lost least so far: the best expert, with ties shared, or on features the least-squares rule. A round adds
/// error² · leverage to the regret of least squares, and the leverages sum to the order of n ln T.
/// Lecture notes on online convex optimisation.
/// </summary>
internal sealed class FollowTheLeader(Game game) : ProvenLearner
{
    // Equal losses, summed in a different order, differ by about this share.
    private const double Tie = 1e-14;

    private readonly RegretLedger ledger = new();
    private readonly InputLayout layout = new();
    private readonly LeastSquares history = new();
    private double[] rule = [];
    private double loss;
    private double largestLoss;
    private double leverages;
    private double unclipped;
    private Scratch scratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "follow-the-leader",
            Summary = "The best expert so far, with ties shared; with features and square loss, least squares.",
            Guarantee =
                "None over experts: its regret can grow in every round. "
                + "Least squares has regret of order ln T times its largest loss.",
            Paper = Sources.Convex,
            Variants = ["{}", """{"perComponent": true}"""],
            Create = (game, _) => new FollowTheLeader(game),
        };

    public override Abilities Abilities =>
        Abilities.Usual | (game is { Shape.IsScalar: true, LossName: LossName.Square } ? Abilities.Features : 0);

    // The discount multiplies every past loss alike, so it changes no leader.
    public override void Predict(in RoundView round, Combination combination)
    {
        if (round.Features.IsEmpty)
        {
            var standings = ledger.StandingsOf(round.Present);
            var top = Lanes.Max(standings);
            var weights = combination.Weights;
            for (var k = 0; k < weights.Length; k++)
            {
                weights[k] = top - standings[k] <= Tie * Math.Abs(top) ? round.Priors[k] : 0;
            }

            combination.Normalise();
            combination.Average(round);
            return;
        }

        layout.Arrange(round);
        var widened = scratch.Take(layout.Size);
        widened.Clear();
        rule.CopyTo(widened);
        unclipped = Lanes.Dot(widened, layout.Row(round));
        combination.Forecast[0] = Math.Clamp(unclipped, -InputLayout.LargestForecast, InputLayout.LargestForecast);
        layout.Show(widened, combination);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        if (round.Features.IsEmpty)
        {
            ledger.Add(round, feedback.ExpertLosses, feedback.LossOf(combination));
            return;
        }

        layout.Commit(round);
        loss = (round.Discount * loss) + feedback.LossOf(combination);
        largestLoss = Math.Max(largestLoss, round.Weight * game.Loss.Value([unclipped], feedback.Outcome));
        leverages = (round.Discount * leverages) + history.Add(round, layout, feedback.Outcome[0]);
        Array.Resize(ref rule, history.Size);
        history.Minimise(rule);
        TensorPrimitives.Clamp<double>(rule, -InputLayout.LargestCoefficient, InputLayout.LargestCoefficient, rule);
    }

    public override void Transfer(StateArchive archive)
    {
        ledger.Transfer(archive);
        layout.Transfer(archive);
        history.Transfer(archive);
        archive.Transfer(ref rule);
        archive.Transfer(ref loss);
        archive.Transfer(ref largestLoss);
        archive.Transfer(ref leverages);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        history.Size == 0
            ? Theorem.None(
                "Following the best expert has no bound: "
                    + "the lead can change hands in every round. Use adahedge or ftrl for one."
            )
            : new Theorem(
                $"{Sources.Convex}, Follow the Leader as least squares, {Bounds.Derived}",
                loss - history.LossOf(rule),
                largestLoss * leverages,
                AnyScaling
            );
}
