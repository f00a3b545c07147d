using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>
/// Teaches a shard's series what an origin may know. A series whose past has changed goes back to a checkpoint and is
/// taught again from there; the others are left alone.
/// </summary>
internal sealed class Teacher(
    Syllabus syllabus,
    ShardLog log,
    ShardLearners learners,
    StreamCounts counts,
    CancellationToken cancellation
)
{
    private readonly long[] firstNews = new long[SlotSet.Capacity];

    // A series that has gone back is taught every target after the one bound and up to the other.
    private readonly (long After, long Through)[] replays = new (long, long)[SlotSet.Capacity];
    private SlotSet pupils;
    private SlotSet replaying;

    private Checkpoints Checkpoints => learners.Checkpoints;

    /// <param name="cutTarget">
    /// The targets up to this one are in the state at the cut, and are never taught again.
    /// </param>
    public void Teach(long cutTarget)
    {
        var targets = new SortedSet<long>(syllabus.News.Keys);
        foreach (var (target, slots) in syllabus.News)
        {
            Enrol(slots - pupils, target);
        }

        targets.UnionWith(ReplayedTargets());
        var marks = new Queue<long>(Checkpoints.Marks.Where(mark => mark >= syllabus.News.Keys.First()));
        foreach (var target in targets.Where(target => target > cutTarget))
        {
            cancellation.ThrowIfCancellationRequested();
            while (marks.TryPeek(out var mark) && mark < target)
            {
                Amend(marks.Dequeue());
            }

            var slots = syllabus.News.GetValueOrDefault(target) | Replaying(target);
            var isTaught = TeachTarget(target, slots, slot => learners[slot]);
            if (isTaught && target > Checkpoints.Frontier && Checkpoints.Advance(target))
            {
                Keep(pupils);
                Checkpoints.Take(learners.States);
            }
        }

        Keep(pupils);
        foreach (var mark in marks)
        {
            Amend(mark);
        }
    }

    /// <summary>
    /// Teaches some series the forecasts of a target from earlier origins. False if there was nothing to teach.
    /// </summary>
    public bool TeachTarget(long target, SlotSet slots, Func<int, SeriesFold> foldOf)
    {
        log.Relieve();
        if (slots.IsEmpty || log.OutcomesOf(target) is not { } outcomes)
        {
            return false;
        }

        var blocks = log.BlocksOf(target).Where(block => block.Origin < syllabus.Origin.Instant).ToArray();
        var forecast = blocks.Aggregate(default(SlotSet), (filled, block) => filled | block.Filled);
        var isTaught = false;
        foreach (var slot in slots & outcomes.Filled & forecast)
        {
            var isHeld = syllabus.IsHeld(target, slot);
            if (Lesson.At(outcomes[slot], outcomes.Target, syllabus.Origin, syllabus.Calendar, isHeld) is { } lesson)
            {
                TeachSeries(foldOf(slot), slot, blocks, lesson);
                isTaught = true;
            }
        }

        return isTaught;
    }

    private void TeachSeries(SeriesFold fold, int slot, Block[] blocks, Lesson lesson)
    {
        foreach (var block in blocks)
        {
            if (block.Filled.Has(slot))
            {
                var season = syllabus.Calendar.SeasonOf(block.Times.Target);
                fold.Learn(block, season, block[slot], lesson, counts.Of(block.Horizon, slot));
            }
        }
    }

    private void Enrol(SlotSet slots, long target)
    {
        pupils |= slots;
        foreach (var slot in slots)
        {
            firstNews[slot] = target;
            var position = learners[slot].Position;
            if (target <= position)
            {
                var mark = Checkpoints.MarkBefore(target);
                learners.Rewind(slot, mark);
                replays[slot] = (mark, position);
                replaying = replaying.With(slot);
            }
        }
    }

    private List<long> ReplayedTargets()
    {
        var after = long.MaxValue;
        var through = long.MinValue;
        foreach (var slot in replaying)
        {
            after = Math.Min(after, replays[slot].After);
            through = Math.Max(through, replays[slot].Through);
        }

        return replaying.IsEmpty ? [] : log.Targets(after + 1, through);
    }

    private SlotSet Replaying(long target)
    {
        SlotSet slots = default;
        foreach (var slot in replaying)
        {
            var isReplayed = replays[slot].After < target && target <= replays[slot].Through;
            slots = isReplayed ? slots.With(slot) : slots;
        }

        return slots;
    }

    private void Keep(SlotSet slots)
    {
        foreach (var slot in slots)
        {
            learners.Keep(slot);
        }
    }

    /// <summary>
    /// Puts the series whose past changed before a checkpoint into it, once they have been taught that far.
    /// </summary>
    private void Amend(long mark)
    {
        foreach (var slot in pupils)
        {
            if (firstNews[slot] <= mark)
            {
                learners.Keep(slot);
                Checkpoints[mark][slot] = learners.States[slot];
            }
        }
    }
}
