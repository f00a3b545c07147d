using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;

namespace AggregationService.Core.Panels.Upkeep;

/// <summary>
/// Plays a panel's log to another algorithm, origin by origin, as if it had been in charge. The forecasts that were
/// issued stay; only the memos beside them, which belong to the algorithm, are replaced.
/// </summary>
internal static class Relearning
{
    /// <summary>Needs a saved panel, and leaves one to reopen with the new plan.</summary>
    public static void Relearn(this PanelState saved, PanelPlan plan)
    {
        var oldDiscount = saved.Plan.Session.Discount;
        saved.Pages.Delete(PageRange.Of(PageKind.CutLearners));
        var panel = saved.WithoutLearners(plan);
        panel.Head.RelearnedAfter = panel.Head.TrimmedOrigin;
        var origins = panel
            .Book.Origins.Between()
            .Select(record => (record.Origin, record.Cells.Keys.ToList()))
            .ToList();
        foreach (var (origin, targets) in origins)
        {
            var pool = new Tuition(panel, origin).Run(Enumerable.Range(0, panel.ShardCount), shard =>
                LinesOf(shard, origin.Instant, targets, Rediscount)
            );
            panel.Shards.VisitAll(shard =>
            {
                shard.Log.Relieve();
                shard
                    .Log.BlocksFrom(origin.Instant, targets)
                    .ForEach(block =>
                        Reissue(shard, block, panel.Calendar.SeasonOf(block.Times.Target), pool, Rediscount)
                    );
            });
        }

        panel.Save();

        // A row with a discount of its own keeps it.
        LoggedForecast Rediscount(LoggedForecast forecast)
        {
            var inputs = forecast.Inputs;
            var discount = plan.Session.CheckDiscount(
                inputs.Discount == oldDiscount ? plan.Session.Discount : inputs.Discount
            );
            plan.Session.Require(Abilities.RoundWeights, inputs.Weight != 1, "the weights of this panel's rows");
            return forecast with { Inputs = inputs with { Discount = discount } };
        }
    }

    private static ForecastLine[] LinesOf(
        Shard shard,
        long origin,
        List<long> targets,
        Func<LoggedForecast, LoggedForecast> rediscount
    )
    {
        var lines = new List<ForecastLine>();
        foreach (var block in shard.Log.BlocksFrom(origin, targets))
        {
            foreach (var slot in block.Filled)
            {
                var series = SlotSet.SeriesAt(shard.Index, slot);
                lines.Add(
                    new ForecastLine(origin, series, block.Target, 0, block.Horizon, rediscount(block[slot]).Inputs)
                );
            }
        }

        lines.Sort();
        return [.. lines];
    }

    private static void Reissue(
        Shard shard,
        Block block,
        Season season,
        Pool? pool,
        Func<LoggedForecast, LoggedForecast> rediscount
    )
    {
        var outcomes = shard.Log.OutcomesOf(block.Target);
        foreach (var slot in block.Filled)
        {
            var stored = block[slot];
            var forecast = rediscount(stored);
            var memo = shard
                .Learners[slot]
                .Issue(pool, block.Horizon, season, forecast.Index, forecast.Inputs)
                .Issued.Memo;
            if (!memo.SequenceEqual(stored.Issued.Memo) || forecast.Inputs.Discount != stored.Inputs.Discount)
            {
                block[slot] = forecast with { Issued = forecast.Issued with { Memo = memo } };
            }

            if (outcomes is not null)
            {
                shard.Agenda.Add(outcomes, slot);
            }
        }

        shard.Counts.Include(block);
    }
}
