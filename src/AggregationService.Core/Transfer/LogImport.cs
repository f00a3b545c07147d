using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Transfer;

/// <summary>
/// Gives an empty session the log of another. The rounds come from a file, so nothing in them is taken on trust.
/// </summary>
internal static class LogImport
{
    /// <summary>Takes each round as the result is enumerated, so that the caller can save them as they come.</summary>
    public static IEnumerable<Round> Fill(Session session, ExportHeader header, IEnumerable<Round> rounds)
    {
        var (_, _, _, experts, features, roundCount, _, cut) = header;
        var plan = session.Plan;
        var limits = session.Limits;
        Limits.CheckCount(experts.Length, limits.Experts, "experts");
        plan.CheckInputCount(experts.Length, features.Length, limits);
        plan.Require(Abilities.Features, features.Length > 0, "features");
        var names = Names.CleanDistinct([.. experts, .. features], "A name in the export", limits);
        if (
            (plan.Experts is not null && !plan.Experts.SequenceEqual(experts))
            || (features.Length > 0 && roundCount == 0)
        )
        {
            throw Invalid("The export's experts or features do not fit its configuration and rounds.");
        }

        Array.ForEach(names[session.Experts.Count..experts.Length], name => session.Experts.Add(name));
        Array.ForEach(names[experts.Length..], name => session.Features.Add(name));
        session.Milestones.Rewind(0);
        if (
            cut is not null
            && !(cut.Rounds > 0 && cut.Rounds < roundCount && cut.Position <= cut.Rounds && session.TryAdopt(cut))
        )
        {
            throw Invalid(
                "The export's cut, which stands in for its trimmed rounds, "
                    + "is damaged or does not fit it; download it again."
            );
        }

        var checks = new RoundChecks(plan, limits);
        var blank = new Fold(plan, session.Experts);
        var memoLengths = new Dictionary<int, int>();
        foreach (var round in rounds)
        {
            session.Cancellation.ThrowIfCancellationRequested();
            var isTrimmed = session.Log.Count < cut?.Rounds;
            try
            {
                Names.CheckKey(round.Key, "round", limits);
                RoundChecks.Require(
                    round.Index == session.Log.Count + 1 && session.Log.Peek(round.Key) is null,
                    "index or key"
                );
                if (!isTrimmed)
                {
                    checks.CheckInputs(round.Inputs, experts.Length, features.Length);
                    checks.CheckIssued(round.Inputs, round.Issued, MemoLengthOf(round));
                    CheckReports(checks, round, roundCount);
                }
            }
            catch (RefusalException refusal)
            {
                throw refusal.At($"Round {session.Log.Count + 1} of the export");
            }

            if (isTrimmed)
            {
                session.Log.AppendTrimmed(round.Key);
            }
            else
            {
                session.Adopt(round, roundCount);
            }

            yield return round;
        }

        int MemoLengthOf(Round round)
        {
            if (round.Index <= session.Amendments.RelearnedThrough)
            {
                return 0;
            }

            var count = round.Inputs.Present.Length;
            if (!memoLengths.TryGetValue(count, out var length))
            {
                length = blank.Issue(round.Index, round.Inputs).Memo.Length;
                memoLengths[count] = length;
            }

            return length;
        }
    }

    private static void CheckReports(RoundChecks checks, Round round, long roundsOpened)
    {
        var earliest = round.Index;
        foreach (var report in round.Reports)
        {
            RoundChecks.Require(report.RoundsOpened >= earliest && report.RoundsOpened <= roundsOpened, "roundsOpened");
            earliest = report.RoundsOpened;
            if (!report.IsVoid)
            {
                checks.CheckOutcome(report.Value);
                checks.CheckLosses(round.Inputs, round.Issued, report.Value);
            }
        }
    }
}
