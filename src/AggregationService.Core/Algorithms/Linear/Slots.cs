using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Linear;

/// <summary>
/// Numbers the experts from 0 as they are learned from, so that a matrix has no rows for those never seen.
/// </summary>
internal sealed class Slots
{
    public const int Unknown = -1;

    // One more than each expert's slot, so that 0 means none.
    private int[] places = [];
    private int count;

    public int Count => count;

    public int this[int expert] => expert < places.Length ? places[expert] - 1 : Unknown;

    public int CountNewcomers(ReadOnlySpan<int> present)
    {
        var newcomers = 0;
        foreach (var expert in present)
        {
            newcomers += this[expert] == Unknown ? 1 : 0;
        }

        return newcomers;
    }

    /// <summary>Gives the next slots to the newcomers, in the order in which they are listed.</summary>
    public void Admit(ReadOnlySpan<int> present)
    {
        if (!present.IsEmpty && present[^1] >= places.Length)
        {
            Array.Resize(ref places, present[^1] + 1);
        }

        foreach (var expert in present)
        {
            places[expert] = places[expert] == 0 ? ++count : places[expert];
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref places);
        archive.Transfer(ref count);
    }
}
