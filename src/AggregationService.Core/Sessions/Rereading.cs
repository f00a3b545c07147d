namespace AggregationService.Core.Sessions;

/// <summary>
/// One way in which a change alters the rounds before it: in their discount, or in their experts' indices.
/// </summary>
/// <param name="Through">The last round that it touches.</param>
/// <param name="Discount">The session's discount, before and after. A round with another one keeps its own.</param>
/// <param name="Join">Two experts who became one.</param>
internal sealed record Rereading(long Through, DiscountChange? Discount = null, ExpertJoin? Join = null)
{
    public Round Of(Round round)
    {
        if (round.Inputs.Discount == Discount?.Before)
        {
            round = round with { Inputs = round.Inputs with { Discount = Discount.After } };
        }

        return Join is not null && round.Inputs.Present is [.., var last] && last >= Join.Removed
            ? Renumber(round, Join)
            : round;
    }

    private static Round Renumber(Round round, ExpertJoin join)
    {
        var present = Array.ConvertAll(round.Inputs.Present, join.IndexAfter);
        int[] order = [.. Enumerable.Range(0, present.Length)];
        Array.Sort(present, order);
        var issued = round.Issued;
        var predictions = round.Inputs.Predictions.Chunk(issued.Forecast.Length).ToArray();
        double[] Reorder(double[] byExpert) => Array.ConvertAll(order, position => byExpert[position]);
        return round with
        {
            Inputs = round.Inputs with
            {
                Present = present,
                Predictions = [.. order.SelectMany(position => predictions[position])],
            },
            Issued = issued with
            {
                Weights = Reorder(issued.Weights),
                ComponentWeights = [.. issued.ComponentWeights.Chunk(present.Length).SelectMany(Reorder)],
                Screened = [.. issued.Screened.Select(position => Array.IndexOf(order, position)).Order()],
            },
        };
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
