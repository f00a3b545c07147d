using System.Runtime.InteropServices;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Scores;

/// <summary>The forecasts of one target from one origin, counted and scored.</summary>
internal sealed class TargetScores(BlockTimes times, Tally tally)
{
    public BlockTimes Times => times;

    public Tally Tally => tally;

    public long Forecasts { get; set; }
}

/// <summary>What one expert sent at one origin.</summary>
internal struct Attendance
{
    public long Forecasts;
    public long Screened;

    /// <summary>Its weights in those forecasts.</summary>
    public Sum Weight;
}

/// <summary>The forecasts of one origin, counted and scored; or a change to that.</summary>
internal sealed class OriginRecord(Moment origin)
{
    public Moment Origin => origin;

    /// <summary>By target.</summary>
    public SortedList<long, TargetScores> Cells { get; } = [];

    /// <summary>By expert.</summary>
    public Dictionary<int, Attendance> Experts { get; } = [];

    /// <summary>The earliest target that was taught for this origin, which withdrawing it must undo.</summary>
    public long FirstTaught { get; set; } = long.MaxValue;

    public long Forecasts => Cells.Values.Sum(cell => cell.Forecasts);

    public bool IsScored => Cells.Values.Any(cell => cell.Tally.Rounds > 0);

    public static OriginRecord Read(BinaryReader reader)
    {
        var record = new OriginRecord(reader.ReadMoment()) { FirstTaught = reader.ReadInt64() };
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            var times = new BlockTimes(record.Origin, reader.ReadMoment(), reader.ReadInt64(), reader.ReadInt64());
            var cell = new TargetScores(times, Tally.Read(reader, keepsLeads: true)) { Forecasts = reader.ReadInt64() };
            record.Cells.Add(times.Target.Instant, cell);
        }

        foreach (var (expert, attendance) in reader.ReadArray<int>().Zip(reader.ReadArray<Attendance>()))
        {
            record.Experts.Add(expert, attendance);
        }

        return record;
    }

    public TargetScores CellOf(BlockTimes times)
    {
        if (!Cells.TryGetValue(times.Target.Instant, out var cell))
        {
            cell = new TargetScores(times, new Tally(keepsLeads: true));
            Cells.Add(times.Target.Instant, cell);
        }

        return cell;
    }

    public Tally Total() => Tally.Of(Cells.Values.Select(cell => cell.Tally), keepsLeads: true);

    public void Count(BlockTimes times, LoggedForecast forecast, int sign)
    {
        CellOf(times).Forecasts += sign;
        var present = forecast.Inputs.Present;
        for (var k = 0; k < present.Length; k++)
        {
            ref var attendance = ref AttendanceOf(present[k]);
            attendance.Forecasts += sign;
            attendance.Weight.Add(sign * forecast.Issued.Weights[k]);
        }

        foreach (var position in forecast.Issued.Screened)
        {
            AttendanceOf(present[position]).Screened += sign;
        }
    }

    public void Add(OriginRecord change)
    {
        FirstTaught = Math.Min(FirstTaught, change.FirstTaught);
        foreach (var changed in change.Cells.Values)
        {
            var cell = CellOf(changed.Times);
            cell.Forecasts += changed.Forecasts;
            cell.Tally.Add(changed.Tally, 1);
        }

        foreach (var (expert, changed) in change.Experts)
        {
            ref var attendance = ref AttendanceOf(expert);
            attendance.Forecasts += changed.Forecasts;
            attendance.Screened += changed.Screened;
            attendance.Weight.Add(changed.Weight, 1);
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(origin);
        writer.Write(FirstTaught);
        writer.Write7BitEncodedInt(Cells.Count);
        foreach (var cell in Cells.Values)
        {
            writer.Write(cell.Times.Target);
            writer.Write(cell.Times.Horizon);
            writer.Write(cell.Times.Tick);
            cell.Tally.Write(writer);
            writer.Write(cell.Forecasts);
        }

        writer.WriteArray([.. Experts.Keys]);
        writer.WriteArray([.. Experts.Values]);
    }

    private ref Attendance AttendanceOf(int expert) =>
        ref CollectionsMarshal.GetValueRefOrAddDefault(Experts, expert, out _);
}
