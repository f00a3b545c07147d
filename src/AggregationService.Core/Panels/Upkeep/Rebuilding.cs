using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;

namespace AggregationService.Core.Panels.Upkeep;

/// <summary>
/// Makes the derived pages again from the log. Each method needs a saved panel, and leaves one to reopen.
/// </summary>
internal static class Rebuilding
{
    private static readonly PageKind[] ScoreKinds =
    [
        PageKind.Ledger,
        PageKind.Origin,
        PageKind.Verdicts,
        PageKind.Scores,
        PageKind.Ranks,
    ];

    private static readonly PageKind[] LearnerKinds =
    [
        PageKind.Learners,
        PageKind.Checkpoint,
        PageKind.Agenda,
        PageKind.Pool,
        PageKind.Counts,
    ];

    /// <summary>The scores and the learners, after an import, damage or a change of format.</summary>
    public static void Rebuild(this PanelState saved)
    {
        saved.Recount();
        var panel = saved.WithoutLearners();
        panel.Shards.VisitAll(shard =>
        {
            foreach (var block in shard.Log.AllBlocks())
            {
                shard.Counts.Include(block);
            }

            shard.Forget(long.MinValue);
        });
        if (panel.Head.LatestOrigin is { } latest)
        {
            new Tuition(panel, latest).Run([], _ => ArraySegment<ForecastLine>.Empty);
        }

        panel.Save();
    }

    /// <summary>The scores alone.</summary>
    public static void Recount(this PanelState saved)
    {
        Array.ForEach(ScoreKinds, kind => saved.Pages.Delete(PageRange.Of(kind)));
        saved.Pages.Copy(PageKind.CutLedger, PageKind.Ledger, saved.Pages);
        saved.Pages.Copy(PageKind.CutScores, PageKind.Scores, saved.Pages);
        var panel = saved.Reopen();
        panel.Shards.VisitAll(shard =>
        {
            foreach (var block in shard.Log.AllBlocks())
            {
                panel.Cancellation.ThrowIfCancellationRequested();
                shard.Scores.Add(block, SlotSet.All, shard.Log.OutcomesOf(block.Target), 1);
            }

            shard.Scores.Rerank();
        });

        // What each origin was taught is no longer known, so withdrawing one undoes everything.
        foreach (var origin in panel.Book.Origins.Between().Select(record => record.Origin).ToList())
        {
            panel.Book.Add(new OriginRecord(origin) { FirstTaught = long.MinValue });
        }

        panel.Save();
    }

    /// <summary>The panel with its learners as they were at the cut, and nothing on their agendas.</summary>
    public static PanelState WithoutLearners(this PanelState saved, PanelPlan? plan = null)
    {
        Array.ForEach(LearnerKinds, kind => saved.Pages.Delete(PageRange.Of(kind)));
        saved.Pages.Copy(PageKind.CutCounts, PageKind.Counts, saved.Pages);
        return saved.Reopen(plan);
    }

    /// <summary>
    /// Takes a shard's learners back to before a target, and puts every outcome since on its agenda again.
    /// </summary>
    public static void Forget(this Shard shard, long target)
    {
        var mark = shard.Learners.Checkpoints.MarkBefore(target);
        shard.Learners.Rewind(mark);
        shard.Contribute();
        foreach (var later in shard.Log.Targets(from: mark + 1))
        {
            shard.Log.Relieve();
            if (shard.Log.OutcomesOf(later) is { } outcomes)
            {
                foreach (var slot in outcomes.Filled)
                {
                    shard.Agenda.Add(outcomes, slot);
                }
            }
        }
    }
}
