using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Sessions;

/// <summary>
/// Estimates each expert's first-minus-final loss from the final rounds so far ("Hedging bounds", §3.5).
/// </summary>
internal sealed class Preemption(RevisionOptions options, Roster experts)
{
    private readonly ExpertVector estimates = new();
    private readonly ExpertVector finalRounds = new();
    private Scratch offsets;
    private Scratch firstLosses;
    private Scratch finalLosses;

    public ReadOnlySpan<double> Offsets(ReadOnlySpan<int> present)
    {
        var result = offsets.Take(present.Length);
        for (var k = 0; k < present.Length; k++)
        {
            var expert = present[k];
            result[k] =
                finalRounds[expert] > 0 ? estimates[expert] : options.Offsets?.GetValueOrDefault(experts[expert]) ?? 0;
        }

        return result;
    }

    public void AddFinal(Game game, Round round) =>
        AddFinal(game, round.Inputs, round.Standing[0].Value, round.Outcome);

    public void AddFinal(Game game, RoundInputs inputs, double[] firstOutcome, double[] finalOutcome)
    {
        var present = inputs.Present;
        var first = firstLosses.Take(present.Length);
        var final = finalLosses.Take(present.Length);
        game.Loss.Values(inputs.Predictions, game.Shape.Locate(firstOutcome), first);
        game.Loss.Values(inputs.Predictions, game.Shape.Locate(finalOutcome), final);
        var before = Offsets(present);
        using var estimate = estimates.Edit(present);
        using var count = finalRounds.Edit(present);
        for (var k = 0; k < present.Length; k++)
        {
            count.Values[k]++;
            var kept = options.Alpha ?? 1 - (1 / count.Values[k]);
            estimate.Values[k] = (kept * before[k]) + ((1 - kept) * (first[k] - final[k]));
        }
    }

    public void Transfer(StateArchive archive)
    {
        estimates.Transfer(archive);
        finalRounds.Transfer(archive);
    }
}
