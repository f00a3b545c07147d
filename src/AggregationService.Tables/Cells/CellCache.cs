using System.Diagnostics.CodeAnalysis;

namespace AggregationService.Tables.Cells;

/// <summary>What the cells of a column mean. Most repeat, often from the row above, and are worked out once.</summary>
internal sealed class CellCache<T>
{
    private const int MostCharacters = 30_000_000;

    // About what an entry takes beside its text, counted in characters.
    private const int Overhead = 24;

    private readonly Dictionary<string, T>.AlternateLookup<ReadOnlySpan<char>> known = new Dictionary<string, T>(
        StringComparer.Ordinal
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private string? lastCell;
    private T? lastValue;
    private long characters;

    public bool TryGet(ReadOnlySpan<char> cell, [MaybeNullWhen(false)] out T value)
    {
        if (
            (lastCell is not null && cell.SequenceEqual(lastCell))
            || known.TryGetValue(cell, out lastCell, out lastValue)
        )
        {
            value = lastValue!;
            return true;
        }

        value = default;
        return false;
    }

    /// <summary>Remembers the value while there is room, and returns it.</summary>
    public T Add(string cell, T value)
    {
        characters += cell.Length + Overhead;
        if (characters <= MostCharacters)
        {
            known.Dictionary[cell] = value;
        }

        return value;
    }
}
