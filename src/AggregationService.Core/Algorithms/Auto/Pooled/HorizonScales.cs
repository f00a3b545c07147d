using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>How large things have lately been at one horizon of a series. It is saved as it lies in memory.</summary>
internal struct HorizonScale(long horizon)
{
    private double mass;

    public long Horizon { get; } = horizon;

    /// <summary>The mean squared error of the members' forecast; 0 until one is known.</summary>
    public double SquaredError { get; private set; }

    /// <summary>The mean of the experts' variance.</summary>
    public double Variance { get; private set; }

    public readonly bool IsKnown => mass > 0;

    public void Add(double error, double variance)
    {
        mass = (PanelRecipe.ScaleMemory * mass) + 1;
        SquaredError += ((error * error) - SquaredError) / mass;
        Variance += (variance - Variance) / mass;
    }
}

/// <summary>The scale of each horizon that a series has learned from.</summary>
internal sealed class HorizonScales
{
    private HorizonScale[] scales = [];

    /// <summary>Changes nothing, so a forecast may use it.</summary>
    public HorizonScale Find(long horizon) => PlaceOf(horizon) is >= 0 and var place ? scales[place] : new(horizon);

    public ref HorizonScale Edit(long horizon)
    {
        if (PlaceOf(horizon) is >= 0 and var place)
        {
            return ref scales[place];
        }

        scales = [.. scales, new(horizon)];
        return ref scales[^1];
    }

    public void Transfer(StateArchive archive) => archive.Transfer(ref scales);

    private int PlaceOf(long horizon)
    {
        var place = scales.Length - 1;
        while (place >= 0 && scales[place].Horizon != horizon)
        {
            place--;
        }

        return place;
    }
}
