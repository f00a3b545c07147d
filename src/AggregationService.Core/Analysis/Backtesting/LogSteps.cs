using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>
/// Turns a log back into steps that rebuild it: each report comes after as many rounds as it did the first time.
/// </summary>
internal static class LogSteps
{
    /// <summary>Reads the rounds once, in order, and holds only the reports that are not yet due.</summary>
    public static IEnumerable<Step> Of(Session session, IEnumerable<Round> rounds)
    {
        var shape = session.Plan.Game.Shape;
        var waiting = new PriorityQueue<Step, (long Due, long Order)>();
        var order = 0L;
        int[] present = [];
        var predictions = new NamedValues([], []);
        foreach (var round in rounds)
        {
            while (waiting.TryPeek(out _, out var next) && next.Due < round.Index)
            {
                yield return waiting.Dequeue();
            }

            var inputs = round.Inputs;
            if (!inputs.Present.AsSpan().SequenceEqual(present))
            {
                present = inputs.Present;
                predictions = new(
                    Array.ConvertAll(present, expert => session.Experts[expert]),
                    [],
                    shape.IsScalar ? null : Array.ConvertAll(present, _ => shape.Size)
                );
            }

            var opening = new Step
            {
                Round = round.Key,
                Predictions = present.Length > 0 ? predictions with { Values = inputs.Predictions } : null,
                Features = inputs.Features.Length > 0 ? new(session.Features.Names, inputs.Features) : null,
                Discount = inputs.Discount == session.Plan.Discount ? null : inputs.Discount,
                Weight = inputs.Weight == 1 ? null : inputs.Weight,
            };
            var isPrompt = round.Reports is [var first, ..] && first.RoundsOpened <= round.Index;
            yield return isPrompt ? With(opening, round.Reports[0]) : opening;
            foreach (var report in round.Reports.Skip(isPrompt ? 1 : 0))
            {
                waiting.Enqueue(With(new Step { Round = round.Key }, report), (report.RoundsOpened, order++));
            }
        }

        while (waiting.Count > 0)
        {
            yield return waiting.Dequeue();
        }

        Step With(Step step, Report report) =>
            step with
            {
                Outcome = report.IsVoid ? null : shape.Decode(report.Value),
                Void = report.IsVoid,
                AsOf = report.AsOf,
                Final = report.IsFinal,
            };
    }
}
