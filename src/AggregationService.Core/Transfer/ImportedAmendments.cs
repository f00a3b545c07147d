using AggregationService.Core.Sessions;

namespace AggregationService.Core.Transfer;

/// <summary>
/// Checks the changes that an export brings. They come from a file, so any member may be missing or wrong.
/// </summary>
internal static class ImportedAmendments
{
    public static Amendments Check(ExportHeader header) => Check(header.Amendments, header.Experts, header.Rounds);

    public static Amendments Check(Amendments? given, string[] experts, long rounds)
    {
        if (given is null)
        {
            return Amendments.None;
        }

        if (given.Original is { Options: { } original })
        {
            // A repeated creation is compared with this, so it must be a configuration that can be planned.
            _ = new SessionPlan(original, Limits.None);
        }

        var isSound =
            given
                is {
                    Original: { Options: not null, Labels: not null },
                    Changes.Length: > 0,
                    Retired: not null,
                    Restored: not null,
                    Rereadings: []
                }
            && given.RelearnedThrough >= 0
            && given.RelearnedThrough <= rounds
            && !given.Retired.Concat(given.Restored).Except(experts).Any()
            && given.Changes.All(change => change?.Patch is not null && change.AfterRound <= rounds);
        return isSound
            ? given
            : throw RefusalException.Invalid(
                "The export's amendments do not fit its experts and rounds; import it unedited."
            );
    }
}
