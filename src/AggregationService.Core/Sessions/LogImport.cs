using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>
/// Gives an empty session the log of another. The rounds come from a file, so nothing in them is taken on trust.
/// </summary>
internal static class LogImport
{
    // Their widths are summed.
    private const double WidestInterval = 1e290;

    /// <summary>Takes each round as the result is enumerated, so that the caller can save them as they come.</summary>
    public static IEnumerable<Round> Fill(
        Session session,
        string[] experts,
        string[] features,
        long roundCount,
        TrimmedStart? cut,
        IEnumerable<Round> rounds
    )
    {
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

        var blank = new Fold(plan, session.Experts);
        var memoLengths = new Dictionary<int, int>();
        foreach (var round in rounds)
        {
            session.Cancellation.ThrowIfCancellationRequested();
            var isTrimmed = session.Log.Count < cut?.Rounds;
            try
            {
                Names.CheckKey(round.Key, "round", limits);
                Require(round.Index == session.Log.Count + 1 && session.Log.Peek(round.Key) is null, "index or key");
                if (!isTrimmed)
                {
                    CheckInputs(session, round);
                    CheckIssued(plan, round, MemoLengthOf(round));
                    CheckReports(session, round, roundCount);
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

    private static void CheckInputs(Session session, Round round)
    {
        var inputs = round.Inputs;
        var shape = session.Plan.Game.Shape;
        var limits = session.Limits;
        Require(
            inputs
                .Present.Zip(inputs.Present.Prepend(-1))
                .All(pair => pair.First > pair.Second && pair.First < session.Experts.Count),
            "present"
        );
        Require(inputs.Features.Length == session.Features.Count && inputs.Features.All(limits.Admits), "features");
        Require(
            inputs.Predictions.Length == (long)inputs.Present.Length * shape.Size
                && inputs.Present.Length + inputs.Features.Length > 0,
            "predictions"
        );
        Require(
            inputs.Predictions.Chunk(shape.Size).All(prediction => shape.Admit(prediction, prediction, limits) is null),
            "predictions"
        );
        session.Plan.CheckDiscount(inputs.Discount);
        limits.CheckPositive(inputs.Weight, "weight");
        session.Plan.Require(Abilities.RoundWeights, inputs.Weight != 1, "a round's weight");
    }

    private static void CheckIssued(SessionPlan plan, Round round, int memoLength)
    {
        var issued = round.Issued;
        var size = plan.Game.Size;
        var count = round.Inputs.Present.Length;
        static bool IsNoneOr(double[] values, long length) => values.Length == 0 || values.Length == length;
        Require(
            issued.Forecast.Length == size && issued.Weights.Length == count && Fold.IsFinite(issued),
            "forecast or weights"
        );
        Require(
            IsNoneOr(issued.Coefficients, round.Inputs.Features.Length) && IsNoneOr(issued.Intercept, size),
            "coefficients or intercept"
        );
        Require(
            IsNoneOr(issued.ComponentWeights, (long)size * count)
                && issued.Intervals.Length == 2 * plan.Intervals.Length,
            "componentWeights or intervals"
        );
        Require(issued.Intervals.All(end => Math.Abs(end) <= WidestInterval), "intervals");
        Require(issued.Memo.Length == memoLength, "memo");
        Require(
            issued
                .Screened.Zip(issued.Screened.Prepend(-1))
                .All(pair => pair.First > pair.Second && pair.First < count),
            "screened"
        );
    }

    private static void CheckReports(Session session, Round round, long roundsOpened)
    {
        var shape = session.Plan.Game.Shape;
        var earliest = round.Index;
        foreach (var report in round.Reports)
        {
            Require(report.RoundsOpened >= earliest && report.RoundsOpened <= roundsOpened, "roundsOpened");
            earliest = report.RoundsOpened;
            if (!report.IsVoid)
            {
                Require(
                    shape.Labels is null
                        || (report.Value is [var label] && double.IsInteger(label) && label >= 0 && label < shape.Size),
                    "outcome"
                );
                shape.Encode(shape.Decode(report.Value), session.Limits);
                ReportRules.CheckLosses(
                    session.Plan,
                    round.Inputs,
                    round.Issued,
                    report.Value,
                    new double[round.Inputs.Present.Length]
                );
            }
        }
    }

    private static void Require(bool isRight, string member)
    {
        if (!isRight)
        {
            throw Invalid($"Its {member} is not as this service writes it; import the export unedited.");
        }
    }
}
