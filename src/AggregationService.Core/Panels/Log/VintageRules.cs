using AggregationService.Core.Games;
using AggregationService.Core.Panels.Rows;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Log;

/// <summary>Decides whether a report is news, a harmless repeat or one to refuse, and where it stands.</summary>
internal static class VintageRules
{
    private const int MostVintages = 10_000;

    /// <summary>An outcome may come before its forecasts, so it must have a finite loss whatever they are.</summary>
    public static void CheckValue(double[] value, Game game)
    {
        if (
            game.LossName == LossName.Percentage
            && value is [var divisor]
            && Math.Abs(divisor) < 1 / Limits.Default.Magnitude
        )
        {
            throw Invalid($"The outcome {Show(divisor)} has no finite percentage loss, which divides by it.");
        }
    }

    /// <summary>The vintages with the report in its place; null if it says nothing new.</summary>
    public static Vintage[]? Admit(
        Vintage[] known,
        Vintage report,
        Moment target,
        PanelCalendar calendar,
        RevisionPolicy policy
    )
    {
        if (report is { IsVoid: true, AsOf: null })
        {
            if (known is [] or [.., { IsVoid: true }])
            {
                return null;
            }

            // Dated by its target it would stand before the later vintages, and withdraw nothing.
            return [.. known, report with { AsOf = known[^1].AsOf }];
        }

        if (IsRepeat(known, report))
        {
            return null;
        }

        if (known.Length == MostVintages)
        {
            throw Invalid($"This outcome has had {MostVintages} reports, which is the limit.");
        }

        var isChange = !report.IsVoid && known is [.., { IsVoid: false } current] && !current.HasValueOf(report);
        if (isChange && policy == RevisionPolicy.Reject)
        {
            throw Conflict("This target already has another outcome, and the panel's revisions.policy is reject.");
        }

        var date = calendar.DateOf(target, report.AsOf).Instant;
        var place = Array.FindLastIndex(known, vintage => calendar.DateOf(target, vintage.AsOf).Instant <= date) + 1;
        return [.. known[..place], report, .. known[place..]];
    }

    // A dated report that was ever heard is a retry. One with no date may take an outcome back to an earlier value.
    private static bool IsRepeat(Vintage[] known, Vintage report)
    {
        var heard = Array.FindLast(known, vintage =>
            vintage.HasDateOf(report) && (report.AsOf is null || vintage.HasValueOf(report))
        );
        return heard is not null && heard.HasValueOf(report) && (heard.IsFinal || !report.IsFinal);
    }
}
