using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Log;

/// <summary>A shard's outcomes of one target.</summary>
internal sealed class OutcomePage(Moment target, SlotPage entries)
{
    public Moment Target => target;

    public SlotPage Entries => entries;

    public SlotSet Filled => entries.Filled;

    /// <summary>A series' vintages in order of date, and of arrival within one date. It may have none.</summary>
    public Vintage[] this[int slot]
    {
        get => Filled.Has(slot) ? ReadVintages(PageFormat.Reader(entries[slot])) : [];
        set => entries[slot] = PageFormat.Bytes(value, WriteVintages);
    }

    public static OutcomePage Read(BinaryReader reader) => new(reader.ReadMoment(), SlotPage.Read(reader));

    /// <summary>
    /// The outcome that the scores use: the latest of all. Null if there is none, or it was withdrawn.
    /// </summary>
    public double[]? Current(int slot) => this[slot] is [.., { IsVoid: false } latest] ? latest.Value : null;

    public PageKey KeyIn(int shard) => new(PageKind.Outcomes, shard, target.Instant);

    public void Write(BinaryWriter writer)
    {
        writer.Write(target);
        entries.Write(writer);
    }

    private static Vintage[] ReadVintages(BinaryReader reader)
    {
        var vintages = new Vintage[reader.Read7BitEncodedInt()];
        for (var i = 0; i < vintages.Length; i++)
        {
            vintages[i] = new Vintage(reader.ReadArray<double>(), reader.ReadOptionalMoment(), reader.ReadBoolean());
        }

        return vintages;
    }

    private static void WriteVintages(BinaryWriter writer, Vintage[] vintages)
    {
        writer.Write7BitEncodedInt(vintages.Length);
        foreach (var vintage in vintages)
        {
            writer.WriteArray(vintage.Value);
            writer.Write(vintage.AsOf);
            writer.Write(vintage.IsFinal);
        }
    }
}
