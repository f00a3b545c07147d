using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Scores;

/// <summary>The scores of some forecasts: of all, and of those in the recent window.</summary>
internal sealed record Tallies(Tally Whole, Tally Window)
{
    public Tallies()
        : this(new Tally(), new Tally()) { }

    public Tally this[bool isWindow] => isWindow ? Window : Whole;

    public static Tallies Read(BinaryReader reader) => new(Tally.Read(reader), Tally.Read(reader));

    public void Write(BinaryWriter writer)
    {
        Whole.Write(writer);
        Window.Write(writer);
    }
}

/// <summary>The forecasts of one horizon, counted and scored.</summary>
internal sealed class HorizonScores(Tallies tallies)
{
    public Tallies Tallies => tallies;

    public long Forecasts { get; set; }
}

/// <summary>The origins at which an expert first and last took part, and was last screened.</summary>
internal sealed record Career(Moment First, Moment Last, Moment? LastScreened);

/// <summary>The scores of a whole panel. Its size does not grow with the series or with the history.</summary>
internal sealed class Ledger
{
    /// <summary>The scored origins in the window that is kept up to date.</summary>
    public const int WindowLength = 28;

    /// <summary>The forecasts from this origin on are in the window.</summary>
    public long WindowStart { get; set; } = long.MaxValue;

    public long Origins { get; set; }

    /// <summary>Whether a loss so large was taken out that everything must be counted again.</summary>
    public bool IsBlurred { get; set; }

    public SortedList<long, HorizonScores> Horizons { get; } = [];

    public RelativeLosses WholeRelative { get; private init; } = new();

    public RelativeLosses WindowRelative { get; private init; } = new();

    /// <summary>By expert.</summary>
    public SortedList<int, Career> Careers { get; } = [];

    /// <summary>How many of each expert's predictions were screened.</summary>
    public Dictionary<int, long> Screenings { get; } = [];

    /// <summary>The evidence of the origins whose records were trimmed.</summary>
    public Verdicts TrimmedVerdicts { get; set; } = new();

    /// <summary>The evidence of all origins.</summary>
    public Verdicts Verdicts { get; set; } = new();

    public long Forecasts => Horizons.Values.Sum(horizon => horizon.Forecasts);

    public static Ledger Read(BinaryReader reader)
    {
        var ledger = new Ledger
        {
            WindowStart = reader.ReadInt64(),
            Origins = reader.ReadInt64(),
            IsBlurred = reader.ReadBoolean(),
            WholeRelative = RelativeLosses.Read(reader),
            WindowRelative = RelativeLosses.Read(reader),
            TrimmedVerdicts = Verdicts.Read(reader),
            Verdicts = Verdicts.Read(reader),
        };
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            var horizon = reader.ReadInt64();
            ledger.Horizons.Add(horizon, new HorizonScores(Tallies.Read(reader)) { Forecasts = reader.ReadInt64() });
        }

        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            var expert = reader.ReadInt32();
            ledger.Careers.Add(
                expert,
                new Career(reader.ReadMoment(), reader.ReadMoment(), reader.ReadOptionalMoment())
            );
            ledger.Screenings.Add(expert, reader.ReadInt64());
        }

        return ledger;
    }

    public Tally Total(bool isWindow) => Tally.Of(Horizons.Values.Select(horizon => horizon.Tallies[isWindow]));

    public void Add(OriginRecord change)
    {
        foreach (var cell in change.Cells.Values)
        {
            var horizon = Horizons.GetValueOrDefault(cell.Times.Horizon) ?? new HorizonScores(new Tallies());
            Horizons[cell.Times.Horizon] = horizon;
            horizon.Forecasts += cell.Forecasts;
            horizon.Tallies.Whole.Add(cell.Tally, 1);
            if (change.Origin.Instant >= WindowStart)
            {
                horizon.Tallies.Window.Add(cell.Tally, 1);
            }
        }

        foreach (var (expert, attendance) in change.Experts)
        {
            Screenings[expert] = Screenings.GetValueOrDefault(expert) + attendance.Screened;
        }

        NoteCareers(change);
    }

    public void NoteCareers(OriginRecord record)
    {
        var origin = record.Origin;
        foreach (var (expert, attendance) in record.Experts.Where(entry => entry.Value.Forecasts > 0))
        {
            var career = Careers.GetValueOrDefault(expert) ?? new Career(origin, origin, null);
            var isLastScreened = attendance.Screened > 0 && !(career.LastScreened?.Instant > origin.Instant);
            Careers[expert] = new Career(
                origin.Instant < career.First.Instant ? origin : career.First,
                origin.Instant > career.Last.Instant ? origin : career.Last,
                isLastScreened ? origin : career.LastScreened
            );
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(WindowStart);
        writer.Write(Origins);
        writer.Write(IsBlurred);
        WholeRelative.Write(writer);
        WindowRelative.Write(writer);
        TrimmedVerdicts.Write(writer);
        Verdicts.Write(writer);
        var horizons = Horizons.Where(entry => entry.Value.Forecasts > 0).ToList();
        writer.Write7BitEncodedInt(horizons.Count);
        foreach (var (horizon, scores) in horizons)
        {
            writer.Write(horizon);
            scores.Tallies.Write(writer);
            writer.Write(scores.Forecasts);
        }

        writer.Write7BitEncodedInt(Careers.Count);
        foreach (var (expert, career) in Careers)
        {
            writer.Write(expert);
            writer.Write(career.First);
            writer.Write(career.Last);
            writer.Write(career.LastScreened);
            writer.Write(Screenings.GetValueOrDefault(expert));
        }
    }
}
