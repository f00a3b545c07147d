using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>The folds of a shard's series. Each is restored from its bytes only when it is needed.</summary>
internal sealed class ShardLearners
{
    // A fold's objects and working memory, over its saved state.
    private const int BytesInMemoryPerByte = 4;
    private const int LeastBytesPerFold = 2000;

    private readonly PageBuffer pages;
    private readonly PanelPlan plan;
    private readonly PanelHead head;
    private readonly PageKey key;
    private readonly SeriesFold?[] folds = new SeriesFold[SlotSet.Capacity];

    public ShardLearners(PageBuffer pages, PanelPlan plan, PanelHead head, int shard)
    {
        this.pages = pages;
        this.plan = plan;
        this.head = head;
        key = new PageKey(PageKind.Learners, shard);
        Bench = new Workbench(plan.Session, head.Experts);
        Checkpoints = new Checkpoints(pages, shard);
        States = pages.Find(key, Read) ?? new SlotPage();
    }

    public Workbench Bench { get; }

    public Checkpoints Checkpoints { get; }

    /// <summary>Each series' fold as it was when it was last kept.</summary>
    public SlotPage States { get; private set; }

    public long Bytes =>
        (BytesInMemoryPerByte * States.Bytes)
        + Checkpoints.Bytes
        + (LeastBytesPerFold * folds.Count(fold => fold is not null));

    public SeriesFold this[int slot]
    {
        get
        {
            var fold = folds[slot] ?? Restore(States[slot]);
            folds[slot] = fold;
            return fold;
        }
    }

    /// <summary>
    /// Notes that a series' fold has changed. One that has been taught nothing has no state, and no part in the pool.
    /// </summary>
    public void Keep(int slot) => States[slot] = this[slot].IsTaught ? StateBytes.Save(this[slot].Transfer) : [];

    /// <summary>Takes a series back to a checkpoint.</summary>
    public void Rewind(int slot, long mark)
    {
        States[slot] = Checkpoints[mark][slot];
        folds[slot] = null;
    }

    /// <summary>Takes every series back to a checkpoint.</summary>
    public void Rewind(long mark)
    {
        States = Checkpoints[mark].Copy();
        Checkpoints.Rewind(mark);
        Array.Clear(folds);
    }

    public void DropCheckpoints(long through)
    {
        Checkpoints.Drop(mark => mark <= through);

        // The list of checkpoints is saved with the states.
        States = States.Copy();
    }

    public SeriesFold Restore(ArraySegment<byte> state)
    {
        var fold = new SeriesFold(plan, head.Experts, Bench);
        if (state.Count > 0)
        {
            StateBytes.Restore(state, fold.Transfer, PageKind.Learners);
        }

        return fold;
    }

    /// <summary>The sums of the shard's series as they stand now.</summary>
    public PoolPart Contribute(Pool empty)
    {
        var tick = 0L;
        foreach (var slot in States.Filled)
        {
            tick = Math.Max(tick, this[slot].Tick);
        }

        foreach (var slot in States.Filled)
        {
            this[slot].Contribute(empty, Math.Pow(empty.Memory, tick - this[slot].Tick));
        }

        return new PoolPart(empty, tick) { IsChanged = true };
    }

    public void Save()
    {
        if (States.IsChanged)
        {
            pages.Write(key, Write);
        }

        Checkpoints.Save();
    }

    private SlotPage Read(BinaryReader reader)
    {
        Checkpoints.Read(reader);
        return SlotPage.Read(reader);
    }

    private void Write(BinaryWriter writer)
    {
        Checkpoints.Write(writer);
        States.Write(writer);
    }
}
