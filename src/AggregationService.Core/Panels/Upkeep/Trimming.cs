using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Teaching;

namespace AggregationService.Core.Panels.Upkeep;

/// <summary>
/// Keeps a panel to its latest origins. An older origin is first hidden. It is deleted once no kept forecast shares a
/// target with it, since until then a correction may still change what it taught. Its scores and lessons move into
/// the state at the cut.
/// </summary>
internal static class Trimming
{
    private const int OriginsInOneStep = 64;
    private const long ForecastsInOneStep = 200_000;

    /// <summary>Takes one small step, and saves the panel. False if there was nothing to do.</summary>
    public static bool Trim(this PanelState panel, int keep)
    {
        var hasHidden = Hide(panel, keep);
        if (hasHidden)
        {
            panel.Save();
        }

        var reopened = panel.Reopen();
        var hasDeleted = Delete(reopened);
        if (hasDeleted)
        {
            reopened.Save();
        }

        return hasHidden || hasDeleted;
    }

    private static bool Hide(PanelState panel, int keep)
    {
        var head = panel.Head;
        var latest = panel.Pages.Keys(PageRange.Of(PageKind.Origin, 0) with { IsBackwards = true, Most = keep });
        if (latest.Count < keep || head.LatestOrigin is not { } now)
        {
            return false;
        }

        var hidden = panel
            .Book.Origins.Between(panel.FirstKept, latest[^1].Major - 1)
            .TakeWhile(record => record.Cells.Values.All(cell => panel.Calendar.IsKnown(cell.Times.Target, null, now)))
            .Take(OriginsInOneStep)
            .ToList();
        if (hidden.Count == 0)
        {
            return false;
        }

        head.TrimmedOrigin = hidden[^1].Origin;
        var lastFrozen = Math.Min(FirstTargetFrom(panel, panel.FirstKept) - 1, now.Instant);
        head.TrimmedTarget = Math.Max(head.TrimmedTarget, lastFrozen);
        panel.Book.MayHaveMoved = true;
        return true;
    }

    /// <summary>No forecast from this origin on is for an earlier target than this.</summary>
    private static long FirstTargetFrom(PanelState panel, long firstOrigin)
    {
        var first = panel.Book.Origins.Between(firstOrigin).First();
        var shortest = panel.Book.Ledger.Horizons.Keys.FirstOrDefault();
        return first.Cells.Keys.Append(panel.Calendar.Shift(first.Origin, shortest).Instant).Min();
    }

    private static bool Delete(PanelState panel)
    {
        var head = panel.Head;
        if (
            head is not { TrimmedOrigin: { } lastHidden, LatestOrigin: { } now }
            || Ripe(panel, lastHidden) is not [_, ..] ripe
        )
        {
            return false;
        }

        var cutTarget = ripe.SelectMany(record => record.Cells.Keys).Append(head.CutTarget).Max();
        var lastUnused = Math.Min(cutTarget, FirstTargetFrom(panel, ripe[^1].Origin.Instant + 1) - 1);
        var scratch = new PageBuffer(new MemoryPages());
        panel.Pages.Copy(PageKind.CutLedger, PageKind.Ledger, scratch);
        panel.Pages.Copy(PageKind.CutScores, PageKind.Scores, scratch);
        var cutBook = new Scorebook(scratch);
        panel.Shards.VisitAll(shard =>
        {
            TeachCut(panel, shard, now, cutTarget);
            MoveToCut(panel, shard, ripe, new ShardScores(cutBook, panel.Plan, shard.Index));
            shard.Log.RemoveOutcomes(lastUnused);
        });
        foreach (var record in ripe)
        {
            cutBook.Trim(record, panel.Calendar);
            panel.Book.Trim(record, panel.Calendar);
        }

        cutBook.Save(panel.Calendar);
        scratch.Copy(PageKind.Ledger, PageKind.CutLedger, panel.Pages);
        scratch.Copy(PageKind.Scores, PageKind.CutScores, panel.Pages);
        head.CutTarget = cutTarget;
        return true;
    }

    /// <summary>The earliest hidden origins whose outcomes can no longer change and have all been taught.</summary>
    private static List<OriginRecord> Ripe(PanelState panel, Moment lastHidden)
    {
        var firstWaiting = panel.Agendas.All().Min(entry => entry.Value.FirstTarget) ?? long.MaxValue;
        var lastSettled = Math.Min(panel.Head.TrimmedTarget, firstWaiting - 1);
        var ripe = new List<OriginRecord>();
        var forecasts = 0L;
        foreach (var record in panel.Book.Origins.Between(last: lastHidden.Instant).Take(OriginsInOneStep))
        {
            if (forecasts >= ForecastsInOneStep || record.Cells.Keys.Any(target => target > lastSettled))
            {
                break;
            }

            ripe.Add(record);
            forecasts += record.Forecasts;
        }

        return ripe;
    }

    private static void TeachCut(PanelState panel, Shard shard, Moment now, long cutTarget)
    {
        var learners = shard.Learners;
        var states = learners.Checkpoints[Checkpoints.Start];
        var syllabus = new Syllabus(now, panel.Calendar, shard.Log, shard.Agenda);
        var teacher = new Teacher(syllabus, shard.Log, learners, shard.Counts, panel.Cancellation);
        var folds = new Dictionary<int, SeriesFold>();
        foreach (var target in shard.Log.Targets(panel.Head.CutTarget + 1, cutTarget))
        {
            teacher.TeachTarget(target, SlotSet.All, FoldOf);
        }

        foreach (var (slot, fold) in folds)
        {
            states[slot] = StateBytes.Save(fold.Transfer);
        }

        learners.DropCheckpoints(through: cutTarget);

        SeriesFold FoldOf(int slot)
        {
            if (!folds.TryGetValue(slot, out var fold))
            {
                fold = learners.Restore(states[slot]);
                folds.Add(slot, fold);
            }

            return fold;
        }
    }

    private static void MoveToCut(PanelState panel, Shard shard, List<OriginRecord> ripe, ShardScores cutScores)
    {
        var countsKey = new PageKey(PageKind.CutCounts, shard.Index);
        var cutCounts = panel.Pages.Find(countsKey, StreamCounts.Read) ?? new StreamCounts();
        foreach (var record in ripe)
        {
            shard.Log.Relieve();
            foreach (var block in shard.Log.BlocksFrom(record.Origin.Instant, record.Cells.Keys))
            {
                cutScores.Add(block, SlotSet.All, shard.Log.OutcomesOf(block.Target), 1);
                cutCounts.Include(block);
                shard.Log.Remove(block);
            }
        }

        cutScores.Save();
        panel.Pages.Write(countsKey, cutCounts.Write);
    }
}
