using System.Collections.Concurrent;
using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Teaching;

namespace AggregationService.Core.Panels.Writing;

/// <summary>
/// Brings the learners and the pool up to an origin: they are taught all that has fallen due by then.
/// </summary>
internal sealed class Tuition(PanelState panel, Moment origin)
{
    private readonly PanelCalendar calendar = panel.Calendar;
    private readonly ConcurrentDictionary<int, Pool> surveys = [];

    private bool MaturesByAge => panel.Plan.Session is { Policy: RevisionPolicy.Preempt, Revisions.Lag: > 0 };

    /// <summary>Returns the settled pool, or null if the algorithm shares nothing.</summary>
    /// <param name="shards">The shards that are to be forecast.</param>
    /// <param name="linesOf">The lines that are to be forecast in one of them.</param>
    public Pool? Run(IEnumerable<int> shards, Func<Shard, ArraySegment<ForecastLine>> linesOf)
    {
        var forecast = shards.ToHashSet();
        var due = panel.Agendas.All().Where(entry => entry.Value.DueAt(origin, calendar).Count > 0);
        var others = MaturesByAge ? Enumerable.Range(0, panel.ShardCount) : due.Select(entry => entry.Key);
        panel.Shards.Visit([.. forecast.Union(others).Order()], shard =>
            Prepare(shard, forecast.Contains(shard.Index) ? linesOf(shard) : ArraySegment<ForecastLine>.Empty)
        );
        if (panel.Plan.NewPool() is not { } pool)
        {
            return null;
        }

        var parts = panel.PoolParts.All().Select(entry => entry.Value).ToList();
        return PoolPart.Settle(pool, parts, surveys.OrderBy(entry => entry.Key).Select(entry => entry.Value));
    }

    private void Prepare(Shard shard, ArraySegment<ForecastLine> lines)
    {
        var intentions = new Intentions();
        foreach (var line in lines)
        {
            intentions.Add(line.Target, SlotSet.Of(line.Slot));
        }

        Teach(shard, intentions);
        if (lines.Count > 0 && panel.Plan.NewPool() is { } survey)
        {
            foreach (var line in lines)
            {
                var index = shard.Counts.Of(line.Horizon, line.Slot) + 1;
                shard.Learners[line.Slot].Survey(survey, line.Horizon, index, line.Resolved);
            }

            surveys[shard.Index] = survey;
        }
    }

    private void Teach(Shard shard, Intentions intentions)
    {
        var syllabus = new Syllabus(origin, calendar, shard.Log, shard.Agenda);
        syllabus.TakeDue(intentions, () => shard.Counts, () => shard.Learners);
        foreach (var slot in MaturesByAge ? shard.Learners.States.Filled : default)
        {
            if (shard.Learners[slot].FirstMatured(horizon => shard.Counts.Of(horizon, slot)) is { } target)
            {
                syllabus.Add(target, SlotSet.Of(slot));
            }
        }

        if (syllabus.News.Count > 0)
        {
            new Teacher(syllabus, shard.Log, shard.Learners, shard.Counts, panel.Cancellation).Teach(
                panel.Head.CutTarget
            );
            shard.Contribute();
            panel.Book.Add(new OriginRecord(origin) { FirstTaught = syllabus.News.Keys.First() });
        }
    }
}
