using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Teaching;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Writing;

/// <summary>Answers a table's lines of one origin. All are forecast before any of them is learned from.</summary>
internal sealed class OriginForecaster(PanelState panel, PanelTable table, Answers answers, Remarks remarks)
{
    private readonly PanelCalendar calendar = panel.Calendar;
    private int lateRows;

    /// <summary>A closed panel answers the rows that it has, and refuses a table with any other.</summary>
    private bool IsClosed => panel.Plan.IsClosed;

    /// <summary>The new rows so far whose origin was older than the panel's latest.</summary>
    public int LateRows => lateRows;

    public void Run(ArraySegment<ForecastLine> lines)
    {
        var head = panel.Head;
        var record = panel.Book.Origins.Find(lines[0].Origin);
        var origin = record?.Origin ?? calendar.Plain(TimeIntake.OriginOf(table.Rows[lines[0].Row], calendar));
        var isLate = origin.Instant < head.LatestOrigin?.Instant;
        if (!isLate && origin.Instant != head.LatestOrigin?.Instant)
        {
            head.LatestOrigin = origin;
            head.Tick++;
            panel.Book.Add(new OriginRecord(origin));
        }

        var byShard = lines.Split((left, right) => left.Shard == right.Shard).ToDictionary(run => run[0].Shard);
        var times = TimesOf(lines, origin, record);
        List<long> stored = [.. times.Keys.Where(target => record?.Cells.ContainsKey(target) == true)];
        var pool =
            isLate || IsClosed ? null : new Tuition(panel, origin).Run(byShard.Keys, shard => byShard[shard.Index]);
        var sitting = new Sitting(origin.Instant, isLate, pool, times, stored);
        panel.Shards.Visit([.. byShard.Keys], shard => Forecast(shard, byShard[shard.Index], sitting));
    }

    private SortedList<long, BlockTimes> TimesOf(ArraySegment<ForecastLine> lines, Moment origin, OriginRecord? record)
    {
        var times = new SortedList<long, BlockTimes>();
        foreach (var line in lines.DistinctBy(line => line.Target))
        {
            var target = calendar.Plain(table.Rows[line.Row].Target);
            var known = record?.Cells.GetValueOrDefault(line.Target)?.Times;
            times.Add(line.Target, known ?? new BlockTimes(origin, target, line.Horizon, panel.Head.Tick));
        }

        return times;
    }

    private void Forecast(Shard shard, ArraySegment<ForecastLine> lines, Sitting sitting)
    {
        shard.Log.Relieve();
        shard.Log.PrefetchOutcomes(sitting.Times.Keys);
        var blocks = shard.Log.BlocksFrom(sitting.Origin, sitting.StoredTargets).ToDictionary(block => block.Target);
        foreach (var line in lines)
        {
            var block = blocks.GetValueOrDefault(line.Target);
            if (block?.Filled.Has(line.Slot) == true)
            {
                AnswerAgain(line, block);
            }
            else if (Issue(shard, line, sitting) is { } forecast)
            {
                block ??= shard.Log.Add(sitting.Times[line.Target]);
                blocks[line.Target] = block;
                Store(shard, block, line.Slot, forecast);
                answers.Set(line.Row, block.Horizon, forecast);
            }
        }
    }

    private void AnswerAgain(ForecastLine line, Block block)
    {
        var stored = block[line.Slot];
        if (IsResent(stored.Inputs, line.Resolved))
        {
            answers.Set(line.Row, block.Horizon, stored);
            return;
        }

        remarks.Add(
            line.Row,
            $"The forecast of {block.Times.Target} from {block.Times.Origin} "
                + "was made from other predictions, and cannot "
                + "change. All experts of a forecast must come in one request."
        );
    }

    // Since the row first came, an expert may have been retired or restored.
    private bool IsResent(RoundInputs stored, RoundInputs sent)
    {
        var amendments = panel.Plan.Setup.Amendments;
        return stored.Matches(sent)
            || Without(stored, amendments.Retired.Concat(amendments.Restored))
                .Matches(Without(sent, amendments.Restored));
    }

    private RoundInputs Without(RoundInputs inputs, IEnumerable<string> names)
    {
        var passedOver = names.Select(panel.Head.Experts.Find).ToHashSet();
        var kept = inputs
            .Present.Zip(inputs.Predictions.Chunk(panel.Plan.Game.Size))
            .Where(entry => !passedOver.Contains(entry.First))
            .ToList();
        return inputs with
        {
            Present = [.. kept.Select(entry => entry.First)],
            Predictions = [.. kept.SelectMany(entry => entry.Second)],
        };
    }

    private LoggedForecast? Issue(Shard shard, ForecastLine line, Sitting sitting)
    {
        if (IsClosed)
        {
            throw Conflict(
                "This panel is closed: it takes outcomes, but no new forecasts. PATCH closed to false first."
            );
        }

        if (sitting.IsLate && line.Resolved.Present.Length == 0)
        {
            remarks.Add(
                line.Row,
                "This origin is older than the panel's latest, and the row has no experts to average."
            );
            return null;
        }

        var horizon = sitting.Times[line.Target].Horizon;
        var season = calendar.SeasonOf(sitting.Times[line.Target].Target);
        var index = shard.Counts.Of(horizon, line.Slot) + 1;
        var forecast = sitting.IsLate
            ? SeriesFold.IssueLate(panel.Plan, shard.Learners.Bench, index, line.Resolved)
            : shard.Learners[line.Slot].Issue(sitting.Pool, horizon, season, index, line.Resolved);
        if (!LoggedForecast.IsBounded(forecast.Issued))
        {
            remarks.Add(
                line.Row,
                $"{panel.Plan.Session.AlgorithmName} overflows on this row; rescale the data or its parameters."
            );
            return null;
        }

        if (sitting.IsLate)
        {
            Interlocked.Increment(ref lateRows);
        }

        return forecast;
    }

    private static void Store(Shard shard, Block block, int slot, LoggedForecast forecast)
    {
        shard.Log.Put(block, slot, forecast);
        shard.Counts.Set(block.Horizon, slot, forecast.Index);
        shard.Scores.Count(block, forecast, 1);
        if (shard.Log.OutcomesOf(block.Target) is not { } outcomes || !outcomes.Filled.Has(slot))
        {
            return;
        }

        shard.Agenda.Add(outcomes, slot);
        if (outcomes.Current(slot) is { } outcome)
        {
            shard.Scores.Score(block, slot, forecast, outcome, 1);
        }
    }

    /// <summary>What all shards share at one origin.</summary>
    /// <param name="Origin">Its instant.</param>
    /// <param name="IsLate">Whether the learners already know more than it may.</param>
    /// <param name="Pool">What the series have learned together by then.</param>
    /// <param name="Times">The times of each target that the table forecasts.</param>
    /// <param name="StoredTargets">Those of the targets that an earlier request forecast.</param>
    private sealed record Sitting(
        long Origin,
        bool IsLate,
        Pool? Pool,
        SortedList<long, BlockTimes> Times,
        List<long> StoredTargets
    );
}
