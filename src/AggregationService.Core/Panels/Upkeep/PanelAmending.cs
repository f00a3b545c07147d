using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Upkeep;

/// <summary>Applies a patch to a panel. Where a session rereads its old rounds, a panel rewrites them.</summary>
internal static class PanelAmending
{
    /// <summary>Returns the setup with which to reopen the panel; null if all is already as the patch asks.</summary>
    public static PanelSetup? Amend(this PanelState panel, Patch patch, DateTimeOffset now)
    {
        var head = panel.Head;
        var before = panel.Plan.Setup;
        var target = new PatchTarget(
            panel.Plan.Session,
            before.Current,
            before.Amendments,
            head.Experts.Names,
            head.Features.Names,
            panel.Book.Ledger.Origins
        );
        if (PatchEffect.Of(target, patch, panel.Limits, now) is not { } effect)
        {
            return null;
        }

        var amendments = effect.Amendments with { RelearnedThrough = 0, Rereadings = [] };
        var plan = new PanelPlan(before with { Current = effect.Setup, Amendments = amendments }, Limits.None);
        if (effect.Made.Algorithm is not null)
        {
            plan.Session.CheckInputCount(effect.Experts.Experts.Length, head.Features.Count, panel.Limits);
            plan.Session.Require(Abilities.Features, head.Features.Count > 0, "this panel's features");
        }

        Join(panel, effect.Experts);
        head.Experts.Truncate(0);
        Array.ForEach(effect.Experts.Experts, name => head.Experts.Add(name));
        panel.Save();
        if (effect.Experts.Joins.Count > 0)
        {
            panel.Reopen().Recount();
        }

        if (effect.Relearns)
        {
            panel.Reopen().Relearn(plan);
        }

        return plan.Setup;
    }

    private static void Join(PanelState panel, ExpertChanges experts)
    {
        if (experts.Joins.Count == 0)
        {
            return;
        }

        var lastAtCut = panel.Pages.Find(new PageKey(PageKind.CutLedger), Ledger.Read)?.Careers.Keys.LastOrDefault(-1);
        if (experts.Joins.Find(entry => entry.Join.Removed <= lastAtCut) is ({ } from, var to, _))
        {
            throw Gone(
                $"{Quote(from)} and {Quote(to)} were both known at origins that have been trimmed, "
                    + "so their records cannot be joined; retire one of them instead."
            );
        }

        panel.Shards.VisitAll(shard =>
        {
            foreach (var block in shard.Log.AllBlocks())
            {
                panel.Cancellation.ThrowIfCancellationRequested();
                foreach (var slot in block.Filled)
                {
                    block[slot] = Joined(block[slot], block.Times, experts);
                }
            }
        });
    }

    private static LoggedForecast Joined(LoggedForecast forecast, BlockTimes times, ExpertChanges experts)
    {
        foreach (var (from, to, join) in experts.Joins)
        {
            if (forecast.Inputs.Present.Contains(join.Kept) && forecast.Inputs.Present.Contains(join.Removed))
            {
                throw Conflict(
                    $"{Quote(from)} and {Quote(to)} both took part in a forecast from {times.Origin}, "
                        + "so they cannot be one expert; choose another name, or retire one of them."
                );
            }

            var (inputs, issued) = new Rereading(long.MaxValue, Join: join).Of(forecast.Inputs, forecast.Issued);
            forecast = forecast with { Inputs = inputs, Issued = issued };
        }

        return forecast;
    }
}
