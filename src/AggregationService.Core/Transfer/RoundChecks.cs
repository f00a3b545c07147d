using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Transfer;

/// <summary>
/// Refuses the parts of an imported round that no session or panel with this plan could have written.
/// </summary>
internal sealed class RoundChecks(SessionPlan plan, Limits limits)
{
    // Their widths are summed.
    private const double WidestInterval = 1e290;

    public void CheckInputs(RoundInputs inputs, int expertCount, int featureCount)
    {
        var shape = plan.Game.Shape;
        Require(
            inputs
                .Present.Zip(inputs.Present.Prepend(-1))
                .All(pair => pair.First > pair.Second && pair.First < expertCount),
            "present"
        );
        Require(inputs.Features.Length == featureCount && inputs.Features.All(limits.Admits), "features");
        Require(
            inputs.Predictions.Length == (long)inputs.Present.Length * shape.Size
                && inputs.Present.Length + inputs.Features.Length > 0,
            "predictions"
        );
        Require(
            inputs.Predictions.Chunk(shape.Size).All(prediction => shape.Admit(prediction, prediction, limits) is null),
            "predictions"
        );
        plan.CheckDiscount(inputs.Discount);
        limits.CheckPositive(inputs.Weight, "weight");
        plan.Require(Abilities.RoundWeights, inputs.Weight != 1, "a round's weight");
    }

    public void CheckIssued(RoundInputs inputs, Issued issued, int memoLength)
    {
        var size = plan.Game.Size;
        var count = inputs.Present.Length;
        static bool IsNoneOr(double[] values, long length) => values.Length == 0 || values.Length == length;
        Require(
            issued.Forecast.Length == size && issued.Weights.Length == count && Fold.IsFinite(issued),
            "forecast or weights"
        );
        Require(
            IsNoneOr(issued.Coefficients, inputs.Features.Length) && IsNoneOr(issued.Intercept, size),
            "coefficients or intercept"
        );
        Require(
            IsNoneOr(issued.ComponentWeights, (long)size * count)
                && issued.Intervals.Length == 2 * plan.Intervals.Length,
            "componentWeights or intervals"
        );
        Require(issued.Intervals.All(end => Math.Abs(end) <= WidestInterval), "intervals");
        Require(issued.Memo.Length == memoLength, "memo");
        Require(
            issued
                .Screened.Zip(issued.Screened.Prepend(-1))
                .All(pair => pair.First > pair.Second && pair.First < count),
            "screened"
        );
    }

    /// <summary>Checks an outcome as it is stored.</summary>
    public void CheckOutcome(double[] value)
    {
        var shape = plan.Game.Shape;
        Require(value.Length > 0, "outcome");
        Require(
            shape.Labels is null
                || (value is [var label] && double.IsInteger(label) && label >= 0 && label < shape.Size),
            "outcome"
        );
        shape.Encode(shape.Decode(value), limits);
    }

    public void CheckLosses(RoundInputs inputs, Issued issued, double[] outcome) =>
        ReportRules.CheckLosses(plan, inputs, issued, outcome, new double[inputs.Present.Length]);

    public static void Require(bool isRight, string member)
    {
        if (!isRight)
        {
            throw Invalid($"Its {member} is not as this service writes it; import the export unedited.");
        }
    }
}
