using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.Teaching;

namespace AggregationService.Core.Panels.State;

/// <summary>What a request has in memory of one shard. Its parts are read when they are first needed.</summary>
internal sealed class Shard(PanelState panel, int index)
{
    private ShardLearners? learners;
    private StreamCounts? counts;

    public int Index => index;

    public ShardLog Log { get; } = new(panel.Pages, panel.Head, index, panel.Plan.Game.Size);

    public ShardScores Scores { get; } = new(panel.Book, panel.Plan, index);

    public ShardLearners Learners
    {
        get
        {
            learners ??= new ShardLearners(panel.Pages, panel.Plan, panel.Head, index);
            return learners;
        }
    }

    public StreamCounts Counts
    {
        get
        {
            counts ??= panel.Pages.Find(CountsKey, StreamCounts.Read) ?? new StreamCounts();
            return counts;
        }
    }

    public Agenda Agenda
    {
        get
        {
            var agenda = panel.Agendas[index] ?? new Agenda();
            panel.Agendas.Set(index, agenda);
            return agenda;
        }
    }

    /// <summary>About the memory that it holds.</summary>
    public long Bytes => Log.Bytes + Scores.Bytes + (learners?.Bytes ?? 0);

    private PageKey CountsKey => new(PageKind.Counts, index);

    /// <summary>Makes the shard's part of the pool again, after its learners have changed.</summary>
    public void Contribute()
    {
        if (panel.Plan.NewPool() is { } empty)
        {
            panel.PoolParts.Set(index, Learners.Contribute(empty));
        }
    }

    public void Save()
    {
        Log.Save();
        Scores.Save();
        learners?.Save();
        if (counts is { IsChanged: true })
        {
            panel.Pages.Write(CountsKey, counts.Write);
        }
    }
}
