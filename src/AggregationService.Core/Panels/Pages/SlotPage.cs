namespace AggregationService.Core.Panels.Pages;

/// <summary>Some bytes for each series of a shard. They are decoded only for the series that a request needs.</summary>
internal sealed class SlotPage
{
    private readonly ArraySegment<byte>[] entries = new ArraySegment<byte>[SlotSet.Capacity];

    /// <summary>The series that have an entry.</summary>
    public SlotSet Filled { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Whether it has changed since it was read or written.</summary>
    public bool IsChanged { get; private set; }

    /// <summary>Empty where the series has no entry.</summary>
    public ArraySegment<byte> this[int slot]
    {
        get => entries[slot];
        set
        {
            Bytes += value.Count - entries[slot].Count;
            entries[slot] = value;
            Filled = value.Count > 0 ? Filled.With(slot) : Filled.Without(slot);
            IsChanged = true;
        }
    }

    public static SlotPage Read(BinaryReader reader)
    {
        var page = new SlotPage();
        foreach (var slot in SlotSet.Read(reader))
        {
            page[slot] = reader.ReadSlice(reader.Read7BitEncodedInt());
        }

        page.IsChanged = false;
        return page;
    }

    public void Write(BinaryWriter writer)
    {
        Filled.Write(writer);
        foreach (var slot in Filled)
        {
            writer.Write7BitEncodedInt(entries[slot].Count);
            writer.Write(entries[slot].AsSpan());
        }

        IsChanged = false;
    }

    public SlotPage Copy()
    {
        var copy = new SlotPage { IsChanged = true };
        foreach (var slot in Filled)
        {
            copy[slot] = entries[slot];
        }

        return copy;
    }
}
