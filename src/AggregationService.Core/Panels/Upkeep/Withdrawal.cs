using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Upkeep;

/// <summary>Takes back the latest origin, as if its forecasts had never been asked for. Outcomes stay.</summary>
internal static class Withdrawal
{
    public static void Withdraw(this PanelState panel, Moment origin)
    {
        var head = panel.Head;
        var record = Latest(panel, origin);
        var firstTaught = record.FirstTaught;
        List<long> targets = [.. record.Cells.Keys];
        panel.Shards.VisitAll(shard =>
        {
            Remove(shard, origin.Instant, targets);
            if (firstTaught != long.MaxValue)
            {
                shard.Forget(firstTaught);
            }
        });
        panel.Book.Withdraw(record, panel.Pages.Find(new PageKey(PageKind.CutLedger), Ledger.Read));
        head.LatestOrigin = panel.Book.Origins.LatestFirst().FirstOrDefault()?.Origin;
        head.Tick--;
        head.Unit = head.LatestOrigin is null ? panel.Plan.Unit : head.Unit;
    }

    private static OriginRecord Latest(PanelState panel, Moment origin)
    {
        var head = panel.Head;
        if (head.IsTrimmed(origin.Instant))
        {
            throw Gone($"The origin {origin} is older than what this panel keeps.");
        }

        if (origin.IsNumber != head.IsNumbered || panel.Book.Origins.Find(origin.Instant) is not { } record)
        {
            throw NotFound($"This panel has no origin {origin}.");
        }

        if (origin.Instant != head.LatestOrigin?.Instant)
        {
            throw Conflict(
                $"Only the latest origin, {head.LatestOrigin}, can be withdrawn; "
                    + $"later forecasts have built on {origin}."
            );
        }

        return head.TrimmedOrigin is not null && panel.Book.Origins.LatestFirst(panel.FirstKept).Take(2).Count() == 1
            ? throw Conflict($"The origin {origin} is the only one that this panel still keeps, so it cannot go.")
            : record;
    }

    private static void Remove(Shard shard, long origin, List<long> targets)
    {
        foreach (var block in shard.Log.BlocksFrom(origin, targets))
        {
            shard.Scores.Add(block, SlotSet.All, shard.Log.OutcomesOf(block.Target), -1);
            shard.Counts.Exclude(block);
            shard.Log.Remove(block);
        }
    }
}
