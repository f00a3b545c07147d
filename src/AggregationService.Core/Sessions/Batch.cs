using System.Globalization;

namespace AggregationService.Core.Sessions;

/// <summary>
/// Many steps in order. After a refusal the earlier steps have been applied, so the session must be dropped.
/// </summary>
internal static class Batch
{
    public static StepResult[] ApplyAll(this Session session, IReadOnlyList<Step> steps, DateTimeOffset now)
    {
        // A step whose outcome is held back has become two, and still counts as one.
        var opening = steps.Count(step => step.Opens);
        Limits.CheckCount(Math.Max(opening, steps.Count - opening), session.Limits.BatchSteps, "steps in this batch");
        var repeated = session.Log.Count > 0 ? PrepareRetry(session, steps) : null;
        var results = new StepResult[steps.Count];
        for (var i = 0; i < steps.Count; i++)
        {
            session.Cancellation.ThrowIfCancellationRequested();
            var step = steps[i];
            try
            {
                if (step is { Reports: true, Round: { } key } && repeated?.Contains(key) == true)
                {
                    results[i] = step.Opens
                        ? session.Apply(step with { Outcome = null, AsOf = null, Final = false, Void = false }, now)
                        : new(session.Require(key), false);
                }
                else
                {
                    results[i] = session.Apply(step, now);
                }
            }
            catch (RefusalException refusal)
            {
                var place = step.Place is var (unit, number) ? $"{unit} {number}" : $"Step {i + 1}";
                throw refusal.At(step.Round is null ? place : $"{place} (round {RefusalException.Quote(step.Round)})");
            }
        }

        return results;
    }

    /// <summary>
    /// Fetches the rounds that the steps name, and returns the keys of those that have already had exactly these steps'
    /// reports. Sent one by one, they would be stale, or would count as new revisions.
    /// </summary>
    private static HashSet<string> PrepareRetry(Session session, IReadOnlyList<Step> steps)
    {
        var picked = Enumerable
            .Range(1, steps.Any(step => step.Round is null) ? steps.Count : 0)
            .Select(offset => (session.Log.Count + offset).ToString(CultureInfo.InvariantCulture));

        // A short batch of outcomes can name many large rounds. A retry may always fetch as much as it sends.
        var sent = steps.Sum(step =>
            (long)(step.Predictions?.Values.Length ?? 0) + (step.Features?.Values.Length ?? 0)
        );
        session.Log.Prefetch(
            steps.Select(step => step.Round).OfType<string>().Concat(picked),
            sent + (session.Limits.BatchBytes / sizeof(double))
        );
        return
        [
            .. from step in steps
            where step is { Reports: true, Round: not null } && session.Log.Peek(step.Round) is { Reports.Length: > 0 }
            group step by step.Round ?? "" into reports
            where reports.Skip(1).Any() && WereHeard(session, session.Require(reports.Key), [.. reports])
            select reports.Key,
        ];
    }

    /// <summary>
    /// Whether the steps, taken at some earlier point of the round's history, give the history as it stands.
    /// </summary>
    private static bool WereHeard(Session session, Round round, Step[] steps) =>
        Enumerable
            .Range(1, Math.Min(steps.Length, round.Reports.Length))
            .Any(added => Reproduce(session, round, round.Reports.Length - added, steps));

    private static bool Reproduce(Session session, Round round, int length, Step[] steps)
    {
        var heard = round with { Reports = round.Reports[..length] };
        try
        {
            foreach (var step in steps)
            {
                session.Cancellation.ThrowIfCancellationRequested();
                StepRules.Check(step, session.Limits);
                var value = step.Outcome is { } outcome ? session.Plan.Game.Shape.Encode(outcome, session.Limits) : [];
                if (
                    ReportRules.Admit(session.Plan, heard, new Report(value, step.AsOf, step.Final, 0, default))
                    is not { } report
                )
                {
                    continue;
                }

                if (
                    round.Reports.ElementAtOrDefault(length) is not { } stored
                    || !stored.HasValueOf(report)
                    || (stored.AsOf, stored.IsFinal) != (report.AsOf, report.IsFinal)
                )
                {
                    return false;
                }

                heard = round with { Reports = round.Reports[..++length] };
            }
        }
        catch (RefusalException)
        {
            // If it is at fault now too, the step is refused again, with its place, when its turn comes.
            return false;
        }

        return length == round.Reports.Length;
    }
}
