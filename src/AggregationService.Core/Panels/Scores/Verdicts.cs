using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// The evidence on whether the combination beats each rival by more than luck. An origin counts once, however many
/// series it has, and origins whose forecasts were open at the same time make one block.
/// </summary>
internal sealed class Verdicts
{
    // For each rival in turn: over all its rounds, and then over those in which it passed the screen.
    private ConfidenceSequence[] sequences = [];
    private Blocks[] blocks = [default];
    private long? firstOrigin;

    public static Verdicts Read(BinaryReader reader) =>
        new()
        {
            sequences = reader.ReadArray<ConfidenceSequence>(),
            blocks = reader.ReadValues<Blocks>(1),
            firstOrigin = reader.ReadArray<long>() is [var first] ? first : null,
        };

    public static Verdicts Of(IEnumerable<OriginRecord> records, PanelCalendar calendar)
    {
        var verdicts = new Verdicts();
        foreach (var record in records)
        {
            verdicts.Add(record, calendar);
        }

        return verdicts;
    }

    public Verdict All(int rival) => sequences.ElementAtOrDefault(2 * rival).Judge().Verdict;

    public Verdict Passed(int rival) => sequences.ElementAtOrDefault((2 * rival) + 1).Judge().Verdict;

    /// <summary>Takes the next origin.</summary>
    public void Add(OriginRecord record, PanelCalendar calendar)
    {
        if (!record.IsScored)
        {
            return;
        }

        var block = BlockOf(record, calendar);
        var rivals = record.Total().Rivals.ToArray();

        // Until the series have scales every lead is 0, and a run of those would pass for serial correlation.
        if (Array.TrueForAll(rivals, rival => rival.PassedLead.Value == 0 && rival.ScreenedLead.Value == 0))
        {
            return;
        }

        foreach (var rival in rivals)
        {
            Array.Resize(ref sequences, Math.Max(sequences.Length, 2 * (rival.Rival + 1)));
            if (!rival.IsEmpty)
            {
                sequences[2 * rival.Rival].Add(block, rival.PassedLead.Value + rival.ScreenedLead.Value);
            }

            if (rival.Passed.Rounds > 0)
            {
                sequences[(2 * rival.Rival) + 1].Add(block, rival.PassedLead.Value);
            }
        }
    }

    /// <summary>
    /// The block of the next scored origin. Time stands in for the count of origins, which it orders alike.
    /// </summary>
    public long BlockOf(OriginRecord record, PanelCalendar calendar)
    {
        firstOrigin ??= record.Origin.Instant;
        var lastTarget = record.Cells.Values.Last(cell => cell.Tally.Rounds > 0).Times.Target;
        var index = record.Origin.Instant - firstOrigin.Value + 1;
        var lastBlind = calendar.DateOf(lastTarget, asOf: null).Instant - firstOrigin.Value;
        return blocks[0].Next(index, Math.Max(index, lastBlind));
    }

    public Verdicts Copy() =>
        new()
        {
            sequences = [.. sequences],
            blocks = [.. blocks],
            firstOrigin = firstOrigin,
        };

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray(sequences);
        writer.WriteValues<Blocks>(blocks);
        writer.WriteArray<long>(firstOrigin is { } first ? [first] : []);
    }
}
