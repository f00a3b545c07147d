using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>
/// Reads a table into a session's steps, and says how. What can be read in two ways is refused, with the parameter that
/// would settle it.
/// </summary>
internal static class StepReader
{
    public static StepTable Read(TableSource source, TableTarget target, CancellationToken cancellation) =>
        source.Read(target, Read, cancellation);

    private static StepTable Read(TableScan scan)
    {
        StepLayout layout = LongExperts.Fits(scan) ? new LongLayout(scan) : new WideLayout(scan);
        using var rows = scan.Open();
        var drafts = layout.Read(rows);
        if (drafts.Count == 0 && !(scan.Columns.IsExport && scan.Columns.Filters.Length == 0))
        {
            throw scan.NothingFound("round", layout.Omissions);
        }

        CheckEveryRoundOpens(drafts, scan.Target);
        var keys = layout.Keys;
        if (keys.Parts.Length == 0)
        {
            scan.Notes.Add(
                "No column was taken for the key, so the rounds were numbered, and sending the file again adds them "
                    + "again; key= names one."
            );
        }

        var steps = keys.Origin is null
            ? drafts.ConvertAll(draft => draft.Step)
            : HeldOutcomes.ByOrigin(drafts, scan, keys.Origin);
        var delay = keys.Origin is null ? HeldOutcomes.DelayByHorizon(drafts, scan) : null;
        var reading = layout.Describe(scan.Describe(rows)) with
        {
            Key = scan.Columns.NamesOf(keys.Parts),
            Origin = keys.Origin?.Names,
            Features = layout.Members.Features,
        };
        return new StepTable(steps, layout.Components.Shape.Options, reading, delay, layout.Answer());
    }

    /// <summary>
    /// A row with only an outcome corrects a round. Where there can be none, the row has lost its experts.
    /// </summary>
    private static void CheckEveryRoundOpens(List<DraftStep> drafts, TableTarget target)
    {
        var opened = new HashSet<string?>();
        foreach (var (step, _) in drafts.TrueForAll(draft => draft.Step.Opens) ? [] : drafts)
        {
            if (!step.Opens && (step.Round is null || (target.IsWholeHistory && !opened.Contains(step.Round))))
            {
                throw Invalid(
                    $"Row {step.Place?.Number}: it has an outcome, but no expert is present and no row above opens its "
                        + "round; remove it, or give a prediction."
                );
            }

            opened.Add(step.Round);
        }
    }
}
