using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;

namespace AggregationService.Core.Panels.Writing;

/// <summary>What became of a table's outcomes.</summary>
/// <param name="New">Those that are the first of their series and target.</param>
/// <param name="Revised">Those that are a further vintage, a correction or a withdrawal.</param>
/// <param name="Unchanged">Those that were known already.</param>
/// <param name="Unmatched">The new and revised ones that no forecast is for yet. They are kept.</param>
internal sealed record OutcomeCounts(int New, int Revised, int Unchanged, int Unmatched)
{
    public int Taken() => New + Revised + Unchanged;
}

/// <summary>Stores outcomes and scores them at once. They teach later, from the agenda.</summary>
internal sealed class OutcomeRecorder(PanelState panel, PanelTable table, Remarks remarks)
{
    private readonly PanelCalendar calendar = panel.Calendar;
    private int added;
    private int revised;
    private int unchanged;
    private int unmatched;
    private int superseded;

    public OutcomeCounts Record(ArraySegment<OutcomeLine> lines)
    {
        var byShard = lines.Split((left, right) => left.Shard == right.Shard).ToDictionary(run => run[0].Shard);
        panel.Head.LastReported = lines.Aggregate(panel.Head.LastReported, (last, line) => Math.Max(last, line.Target));
        panel.Shards.Visit([.. byShard.Keys], shard => Record(shard, byShard[shard.Index]));
        if (superseded > 0)
        {
            remarks.Notes.Add(
                $"Outcomes with no asOf are dated by their target. For {superseded} of them a vintage with a later "
                    + "asOf is known, and the scores go on using that; to correct those, send an asOf."
            );
        }

        return new OutcomeCounts(added, revised, unchanged, unmatched);
    }

    private void Record(Shard shard, ArraySegment<OutcomeLine> lines)
    {
        foreach (var ofTarget in lines.GroupBy(line => line.Target).OrderBy(group => group.Key))
        {
            panel.Cancellation.ThrowIfCancellationRequested();
            shard.Log.Relieve();
            var page = shard.Log.OutcomesToWrite(calendar.Plain(table.Rows[ofTarget.First().Row].Target));
            foreach (var line in ofTarget)
            {
                try
                {
                    Record(shard, page, line);
                }
                catch (RefusalException refusal)
                {
                    remarks.Add(line.Row, refusal);
                }
            }
        }
    }

    private void Record(Shard shard, OutcomePage page, OutcomeLine line)
    {
        var known = page[line.Slot];
        if (VintageRules.Admit(known, line.Report, page.Target, calendar, panel.Plan.Session.Policy) is not { } all)
        {
            Interlocked.Increment(ref unchanged);
            return;
        }

        page[line.Slot] = all;
        var isSuperseded = line.Report is { AsOf: null, IsVoid: false } && !all[^1].HasValueOf(line.Report);
        Interlocked.Add(ref superseded, isSuperseded ? 1 : 0);
        Interlocked.Increment(ref known.Length == 0 ? ref added : ref revised);
        if (Rescore(shard, line, known.LastOrDefault(), all[^1]))
        {
            var report = line.Report is { AsOf: null, IsVoid: true } ? all[^1] : line.Report;
            shard.Agenda.Add(page.Target, report.AsOf, line.Slot);
        }
        else
        {
            Interlocked.Increment(ref unmatched);
        }
    }

    /// <summary>False if the series has no forecast of the target.</summary>
    private bool Rescore(Shard shard, OutcomeLine line, Vintage? before, Vintage after)
    {
        var isChanged = before?.HasValueOf(after) != true;
        var isForecast = false;
        var blocks = panel.Head.LatestOrigin is null ? [] : shard.Log.BlocksOf(line.Target);
        for (var i = 0; i < blocks.Count; i++)
        {
            isForecast |= blocks[i].Filled.Has(line.Slot);
            if (isChanged && blocks[i].Filled.Has(line.Slot))
            {
                var forecast = blocks[i][line.Slot];
                Score(shard, blocks[i], line.Slot, forecast, before, -1);
                Score(shard, blocks[i], line.Slot, forecast, after, 1);
            }
        }

        return isForecast;
    }

    private static void Score(Shard shard, Block block, int slot, LoggedForecast forecast, Vintage? vintage, int sign)
    {
        if (vintage is { IsVoid: false })
        {
            shard.Scores.Score(block, slot, forecast, vintage.Value, sign);
        }
    }
}
