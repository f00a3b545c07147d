namespace AggregationService.Core.Sessions;

/// <summary>
/// One way in which a change alters the rounds before it: in their discount, or in their experts' indices.
/// </summary>
/// <param name="Through">The last round that it touches.</param>
/// <param name="Discount">The session's discount, before and after. A round with another one keeps its own.</param>
/// <param name="Join">Two experts who became one.</param>
internal sealed record Rereading(long Through, DiscountChange? Discount = null, ExpertJoin? Join = null)
{
    public (RoundInputs Inputs, Issued Issued) Of(RoundInputs inputs, Issued issued)
    {
        if (inputs.Discount == Discount?.Before)
        {
            inputs = inputs with { Discount = Discount.After };
        }

        var isRenumbered = inputs.Present is [.., var last] && last >= Join?.Removed;
        return Join is not null && isRenumbered ? Renumber(inputs, issued, Join) : (inputs, issued);
    }

    private static (RoundInputs, Issued) Renumber(RoundInputs inputs, Issued issued, ExpertJoin join)
    {
        var present = Array.ConvertAll(inputs.Present, join.IndexAfter);
        int[] order = [.. Enumerable.Range(0, present.Length)];
        Array.Sort(present, order);
        var predictions = inputs.Predictions.Chunk(issued.Forecast.Length).ToArray();
        double[] Reorder(double[] byExpert) => Array.ConvertAll(order, position => byExpert[position]);
        return (
            inputs with
            {
                Present = present,
                Predictions = [.. order.SelectMany(position => predictions[position])],
            },
            issued with
            {
                Weights = Reorder(issued.Weights),
                ComponentWeights = [.. issued.ComponentWeights.Chunk(present.Length).SelectMany(Reorder)],
                Screened = [.. issued.Screened.Select(position => Array.IndexOf(order, position)).Order()],
            }
        );
    }
}

internal sealed record DiscountChange(double Before, double After);

/// <summary>The later of two indices gives way to the earlier, and those beyond it move down.</summary>
internal sealed record ExpertJoin(int Kept, int Removed)
{
    public int IndexAfter(int expert)
    {
        if (expert == Removed)
        {
            return Kept;
        }

        return expert > Removed ? expert - 1 : expert;
    }
}
