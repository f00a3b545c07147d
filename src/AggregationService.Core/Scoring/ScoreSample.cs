using AggregationService.Core.Learning;

namespace AggregationService.Core.Scoring;

/// <summary>The scores after one round, for charts.</summary>
/// <param name="Position">That round's index.</param>
/// <param name="Rounds">The rounds scored up to it.</param>
/// <param name="Loss">The session's loss.</param>
/// <param name="Regret">The session's regret.</param>
/// <param name="Regrets">The regret against each expert, by index.</param>
internal sealed record ScoreSample(long Position, long Rounds, double Loss, double Regret, double[] Regrets)
{
    /// <summary>The quantity that the theorem bounds, where the theorem was evaluated and applied.</summary>
    public double? BoundedRegret { get; init; }

    public double? Bound { get; init; }

    public static ScoreSample Of(long position, Scoreboard scores, Guarantee? guarantee) =>
        new(
            position,
            scores.Rounds,
            scores.Plain.Loss,
            scores.Worst(scores.Plain).Regret,
            scores.Plain.Regrets.All.ToArray()
        )
        {
            BoundedRegret = guarantee is { Applies: true } ? guarantee.Regret : null,
            Bound = guarantee is { Applies: true } ? guarantee.Bound : null,
        };
}
