using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Upkeep;
using AggregationService.Core.Sessions;
using AggregationService.Core.Transfer;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Transfer;

/// <summary>
/// Reads a panel's export in one pass, with a line in memory at a time. Nothing in it is taken on trust.
/// </summary>
internal sealed class PanelImport : IDisposable
{
    private readonly ExportReader reader;
    private readonly IEnumerator<ReadOnlyMemory<byte>> lines;
    private readonly PanelExportHeader header;

    /// <summary>Reads the header.</summary>
    public PanelImport(Stream file, ExportReader reader)
    {
        this.reader = reader;
        lines = reader.Lines(file).GetEnumerator();
        header = (lines.MoveNext() ? ReadHeader() : null) switch
        {
            null => throw Invalid("The file is empty; a panel's export starts with a header."),
            { Format: PanelExport.Format, Version: > PanelExport.Version and var version } => throw Invalid(
                $"The export has format version {version}, which needs a newer version of this service."
            ),
            {
                Format: PanelExport.Format,
                Panel: not null,
                Times: not null,
                Experts: not null,
                Features: not null
            } read => read,
            _ => throw Invalid("Line 1 is not the header of a panel's export."),
        };
    }

    /// <summary>The id, labels and trimming that the panel had, unchecked.</summary>
    public ExportedSetup Panel => header.Panel;

    /// <summary>The configuration, checked.</summary>
    public PanelPlan Plan()
    {
        var options = Panel.ToPlan(reader.Limits).Options;
        var current = new SessionSetup(options, Panel.Labels ?? new Dictionary<string, string>(), Panel.Keep);
        var amendments = ImportedAmendments.Check(header.Amendments, header.Experts, long.MaxValue);
        return new PanelPlan(new PanelSetup(current, header.Times, amendments), reader.Limits);
    }

    /// <summary>Gives an empty panel the rest of the file, and saves it.</summary>
    public void Fill(PanelState panel)
    {
        var rows = new ImportedRows(panel, header);
        var number = 1L;
        var isEnded = false;
        while (lines.MoveNext())
        {
            panel.Cancellation.ThrowIfCancellationRequested();
            number++;
            var line = reader.Read<PanelExportLine>(lines.Current, number);
            try
            {
                RoundChecks.Require(!isEnded && line.End is null || line.End == number - 1, "place in the file");
                isEnded = line.End is not null;
                rows.Take(line);
            }
            catch (RefusalException refusal)
            {
                throw refusal.At($"Line {number} of the export");
            }
        }

        if (!isEnded)
        {
            throw Invalid($"The export stops after line {number}, before its end; download it again.");
        }

        rows.Finish();
        Rebuild(panel);
    }

    public void Dispose() => lines.Dispose();

    private PanelExportHeader ReadHeader() =>
        lines.Current.Span.IndexOf("\"aggregation-service-session\""u8) is >= 0 and < 20
            ? throw Invalid("This is a session's export; import it as a session.")
            : reader.Read<PanelExportHeader>(lines.Current, 1);

    // The state at the cut is checked by its hash, and then by using it.
    private void Rebuild(PanelState panel)
    {
        try
        {
            panel.Reopen().Rebuild();
        }
        catch (Exception failure)
            when (header.Trimmed is not null
                && failure
                    is DamagedPageException
                        or IOException
                        or ArgumentException
                        or IndexOutOfRangeException
                        or FormatException
            )
        {
            throw Invalid(
                "The export's cut, which stands in for its trimmed rows, does not fit it; download it again."
            );
        }
    }
}
