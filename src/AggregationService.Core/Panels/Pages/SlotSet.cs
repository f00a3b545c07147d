namespace AggregationService.Core.Panels.Pages;

/// <summary>
/// Some of the series of one shard. Series are numbered as they arrive, and each run of <see cref="Capacity"/> is a
/// shard, in which a series has a slot.
/// </summary>
internal readonly record struct SlotSet(UInt128 Bits)
{
    /// <summary>
    /// Enough that a page is worth its row in a table, and few enough that a correction reads little.
    /// </summary>
    public const int Capacity = 128;

    public static SlotSet All { get; } = new(UInt128.MaxValue);

    public bool IsEmpty => Bits == UInt128.Zero;

    public int Count => (int)UInt128.PopCount(Bits);

    public static SlotSet operator |(SlotSet left, SlotSet right) => new(left.Bits | right.Bits);

    public static SlotSet operator &(SlotSet left, SlotSet right) => new(left.Bits & right.Bits);

    public static SlotSet operator -(SlotSet left, SlotSet right) => new(left.Bits & ~right.Bits);

    public static SlotSet Of(int slot) => new(UInt128.One << slot);

    public static int ShardOf(int series) => series / Capacity;

    public static int SlotOf(int series) => series % Capacity;

    public static int SeriesAt(int shard, int slot) => (shard * Capacity) + slot;

    public static SlotSet Read(BinaryReader reader) => new(new UInt128(reader.ReadUInt64(), reader.ReadUInt64()));

    public void Write(BinaryWriter writer)
    {
        writer.Write((ulong)(Bits >> 64));
        writer.Write((ulong)Bits);
    }

    public bool Has(int slot) => !(this & Of(slot)).IsEmpty;

    public SlotSet With(int slot) => this | Of(slot);

    public SlotSet Without(int slot) => this - Of(slot);

    public Enumerator GetEnumerator() => new(Bits);

    /// <summary>The slots in increasing order.</summary>
    public struct Enumerator(UInt128 bits)
    {
        public int Current { get; private set; }

        public bool MoveNext()
        {
            if (bits == UInt128.Zero)
            {
                return false;
            }

            Current = (int)UInt128.TrailingZeroCount(bits);
            bits &= bits - UInt128.One;
            return true;
        }
    }
}
