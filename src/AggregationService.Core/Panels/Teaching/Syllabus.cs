using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>What a request forecasts at one origin in one shard.</summary>
internal sealed class Intentions
{
    public Dictionary<long, SlotSet> ByTarget { get; } = [];

    public SlotSet Series { get; private set; }

    public void Add(long target, SlotSet slots)
    {
        ByTarget[target] = ByTarget.GetValueOrDefault(target) | slots;
        Series |= slots;
    }
}

/// <summary>
/// Works out which of a shard's targets look different from an origin than they did when they were taught.
/// </summary>
internal sealed class Syllabus(Moment origin, PanelCalendar calendar, ShardLog log, Agenda agenda)
{
    private readonly Dictionary<long, SlotSet> held = [];

    public Moment Origin => origin;

    public PanelCalendar Calendar => calendar;

    /// <summary>The series to teach, by target.</summary>
    public SortedDictionary<long, SlotSet> News { get; } = [];

    /// <summary>
    /// Whether a series is still forecasting a target, and so must not learn an undated outcome of it.
    /// </summary>
    public bool IsHeld(long target, int slot) => held.GetValueOrDefault(target).Has(slot);

    public void Add(long target, SlotSet slots)
    {
        if (!slots.IsEmpty)
        {
            News[target] = News.GetValueOrDefault(target) | slots;
        }
    }

    /// <summary>Takes what has fallen due off the agenda.</summary>
    public void TakeDue(Intentions intentions, Func<StreamCounts> counts, Func<ShardLearners> learners)
    {
        RecallNowcasts(intentions, learners);
        foreach (var appointment in agenda.DueAt(origin, calendar))
        {
            var target = appointment.Target.Instant;
            var slots = agenda[appointment];

            // This origin's own forecasts are taught at the next.
            var own = log.BlocksOf(target).FirstOrDefault(block => block.Origin == origin.Instant)?.Filled ?? default;
            var waiting = slots & own;
            if (appointment.AsOf is null)
            {
                waiting |= slots & StillForecasting(appointment.Target, intentions, counts);
                held[target] = held.GetValueOrDefault(target) | waiting;
                slots -= waiting;
            }

            agenda[appointment] = waiting;
            Add(target, slots);
            log.Relieve();
        }
    }

    // A series that is not in the request may come in a later part of the table, with the horizons that it has had.
    private SlotSet StillForecasting(Moment target, Intentions intentions, Func<StreamCounts> counts) =>
        calendar.Distance(origin, target) is <= 0 and var horizon
            ? intentions.ByTarget.GetValueOrDefault(target.Instant) | (counts().Having(horizon) - intentions.Series)
            : default;

    /// <summary>An undated outcome that was taught must be forgotten while its target is forecast again.</summary>
    private void RecallNowcasts(Intentions intentions, Func<ShardLearners> learners)
    {
        foreach (var (target, slots) in intentions.ByTarget.Where(entry => entry.Key <= origin.Instant))
        {
            if (log.OutcomesOf(target) is not { } outcomes || !calendar.IsKnown(outcomes.Target, null, origin))
            {
                continue;
            }

            foreach (var slot in slots & outcomes.Filled)
            {
                if (Array.Exists(outcomes[slot], vintage => vintage.AsOf is null))
                {
                    agenda.Add(outcomes.Target, null, slot);
                    Add(target, learners()[slot].Position >= target ? SlotSet.Of(slot) : default);
                }
            }
        }
    }
}
