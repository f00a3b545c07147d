using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>Some reports that have yet to teach: those of one target and one date.</summary>
internal readonly record struct Appointment(Moment Target, Moment? AsOf);

/// <summary>
/// What a shard has yet to be taught. An outcome only waits here; it teaches when an origin comes that may know it, and
/// so the order of upload does not matter.
/// </summary>
internal sealed class Agenda
{
    private readonly Dictionary<Appointment, SlotSet> waiting = [];

    public bool IsChanged { get; private set; }

    /// <summary>The earliest target that waits; null if none does.</summary>
    public long? FirstTarget => waiting.Keys.Min(appointment => (long?)appointment.Target.Instant);

    public SlotSet this[Appointment appointment]
    {
        get => waiting.GetValueOrDefault(appointment);
        set
        {
            IsChanged |= this[appointment] != value;
            waiting[appointment] = value;
            if (value.IsEmpty)
            {
                waiting.Remove(appointment);
            }
        }
    }

    public static Agenda Read(BinaryReader reader)
    {
        var agenda = new Agenda();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            agenda.waiting.Add(new Appointment(reader.ReadMoment(), reader.ReadOptionalMoment()), SlotSet.Read(reader));
        }

        return agenda;
    }

    public void Add(Moment target, Moment? asOf, int slot) => this[new(target, asOf)] |= SlotSet.Of(slot);

    /// <summary>Adds every vintage of a series' outcome.</summary>
    public void Add(OutcomePage outcomes, int slot)
    {
        foreach (var vintage in outcomes[slot])
        {
            Add(outcomes.Target, vintage.AsOf, slot);
        }
    }

    public List<Appointment> DueAt(Moment origin, PanelCalendar calendar) =>
        [.. waiting.Keys.Where(appointment => calendar.IsKnown(appointment.Target, appointment.AsOf, origin))];

    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt(waiting.Count);
        foreach (var (appointment, slots) in waiting)
        {
            writer.Write(appointment.Target);
            writer.Write(appointment.AsOf);
            slots.Write(writer);
        }

        IsChanged = false;
    }
}
