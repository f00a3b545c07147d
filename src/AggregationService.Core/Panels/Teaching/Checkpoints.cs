using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>
/// A shard's learners as they were after earlier targets, their marks. They are spaced and thinned as a session's are,
/// so a correction replays a small multiple of the distance back to its target.
/// </summary>
internal sealed class Checkpoints(PageBuffer pages, int shard)
{
    /// <summary>The mark of the state before any checkpoint: nothing, or what was taught the trimmed rows.</summary>
    public const long Start = long.MinValue;

    private readonly SortedList<long, long> expiries = [];
    private readonly Dictionary<long, SlotPage> inMemory = [];
    private long targets;

    /// <summary>The latest target that any series of the shard has been taught.</summary>
    public long Frontier { get; private set; } = Start;

    public IList<long> Marks => expiries.Keys;

    public SlotPage this[long mark]
    {
        get
        {
            if (!inMemory.TryGetValue(mark, out var states))
            {
                var stored = pages.Find(KeyOf(mark), SlotPage.Read);
                states = stored ?? (mark == Start ? new() : throw new DamagedPageException(PageKind.Checkpoint));
                inMemory.Add(mark, states);
            }

            return states;
        }
    }

    public long Bytes => inMemory.Values.Sum(states => states.Bytes);

    public long MarkBefore(long target) => Marks.LastOrDefault(mark => mark < target, Start);

    /// <summary>
    /// Notes that a target beyond the frontier was taught, and says whether a checkpoint is due after it.
    /// </summary>
    public bool Advance(long target)
    {
        Frontier = target;
        targets++;
        return targets % Milestones.Spacing == 0;
    }

    public void Take(SlotPage states)
    {
        Drop(mark => expiries[mark] <= targets);
        expiries.Add(Frontier, targets + (4 * (targets & -targets)));
        inMemory[Frontier] = states.Copy();
    }

    /// <summary>Drops the checkpoints after a mark, which becomes the frontier.</summary>
    public void Rewind(long kept)
    {
        Drop(mark => mark > kept);
        Frontier = kept;
    }

    public void Drop(Func<long, bool> isDropped)
    {
        foreach (var mark in Marks.Where(isDropped).ToList())
        {
            expiries.Remove(mark);
            inMemory.Remove(mark);
            pages.Delete(KeyOf(mark));
        }
    }

    public void Read(BinaryReader reader)
    {
        Frontier = reader.ReadInt64();
        targets = reader.ReadInt64();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            expiries.Add(reader.ReadInt64(), reader.ReadInt64());
        }
    }

    /// <summary>Writes the list of checkpoints. Each is a page of its own, which <see cref="Save"/> writes.</summary>
    public void Write(BinaryWriter writer)
    {
        writer.Write(Frontier);
        writer.Write(targets);
        writer.Write7BitEncodedInt(expiries.Count);
        foreach (var (mark, expiry) in expiries)
        {
            writer.Write(mark);
            writer.Write(expiry);
        }
    }

    public void Save()
    {
        foreach (var (mark, states) in inMemory.Where(entry => entry.Value.IsChanged))
        {
            pages.Write(KeyOf(mark), states.Write);
        }
    }

    private PageKey KeyOf(long mark) =>
        mark == Start ? new(PageKind.CutLearners, shard) : new(PageKind.Checkpoint, shard, mark);
}
