using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// What the linear and the kernel form of the Aggregating Algorithm for Regression share: square loss on a range.
/// </summary>
internal abstract class BoundedRegression : ProvenLearner
{
    private readonly double low;
    private readonly double high;
    private double loss;
    private double heaviestRound;

    protected BoundedRegression(Game game, string name)
    {
        if (game is not { LossName: LossName.Square, Shape.Range: { } range })
        {
            throw Invalid(
                $"{name} needs the square loss, on a binary forecast or a point forecast with forecast.range; "
                    + "without a range, use ridge or follow-the-leader."
            );
        }

        (low, high) = range;
    }

    public sealed override Abilities Abilities =>
        Abilities.Discounts | Abilities.RoundWeights | Abilities.Features | Abilities.Regression;

    protected static Parameter Ridge { get; } =
        Parameter.Positive("a", "The penalty on the squared norm of the rule.") with
        {
            Minimum = 1e-100,
            ExclusiveMinimum = false,
        };

    protected InputLayout Layout { get; } = new();

    protected double Middle => (low + high) / 2;

    public sealed override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        Layout.Commit(round);
        loss = (round.Discount * loss) + feedback.LossOf(combination);
        heaviestRound = Math.Max(heaviestRound, round.Weight);
        Learn(round, feedback.Outcome[0]);
    }

    public override void Transfer(StateArchive archive)
    {
        Layout.Transfer(archive);
        archive.Transfer(ref loss);
        archive.Transfer(ref heaviestRound);
    }

    protected abstract void Learn(in RoundView round, double outcome);

    /// <summary>
    /// Formulas 31 and 33: ridge regression's forecast, drawn to the middle as far as the input is novel (xᵀA⁻¹x, times
    /// the round's weight).
    /// </summary>
    protected double Shrink(double ridgeForecast, double novelty)
    {
        var trust = 1 / (1 + novelty);
        var forecast = (trust * ridgeForecast) + (novelty < 1 ? novelty * trust * Middle : (1 - trust) * Middle);
        return double.IsFinite(forecast) ? forecast : Middle;
    }

    protected double Clip(double forecast) => Math.Clamp(forecast, low, high);

    /// <summary>
    /// The theorem against one rule. The forecasts do not depend on η, so the proof may take the η that suits the
    /// heaviest round.
    /// </summary>
    protected Theorem Claim(string source, double ruleLoss, double rulePenalty, double logDeterminant) =>
        new(
            source,
            loss - ruleLoss,
            rulePenalty + (heaviestRound * (high - low) * (high - low) / 4 * logDeterminant),
            OutcomesInRange
        );
}
