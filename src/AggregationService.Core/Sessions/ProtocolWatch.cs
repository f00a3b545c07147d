using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Sessions;

/// <summary>Notes each way in which the scored rounds leave the protocol that the theorems assume.</summary>
internal sealed class ProtocolWatch
{
    private Departures departures;
    private long roundsOpenedAtLastOutcome;
    private long rounds;
    private int[] panel = [];

    public Departures Departures => departures;

    public void Add(Shape shape, Round round, in RoundView view, bool isOffset)
    {
        if (rounds++ == 0)
        {
            panel = round.Inputs.Present;
        }

        Note(Departures.Overlap, round.Index <= roundsOpenedAtLastOutcome);
        Note(Departures.Revision, round.IsRevised);
        Note(Departures.Absence, !view.Present.SequenceEqual(panel));
        Note(Departures.Discount, view.Discount != 1);
        Note(Departures.RoundWeight, view.Weight != 1);
        Note(Departures.Offset, isOffset);
        Note(Departures.UnequalPriors, view.Count > 0 && view.Priors.ContainsAnyExcept(view.Priors[0]));
        if (shape.Range is var (low, high))
        {
            foreach (var report in round.Standing)
            {
                Note(Departures.OutcomeOutsideRange, report.Value[0] < low || report.Value[0] > high);
            }

            Note(
                Departures.PredictionOutsideRange,
                view.Count > 0 && (Lanes.Min(view.Predictions) < low || Lanes.Max(view.Predictions) > high)
            );
        }

        roundsOpenedAtLastOutcome = Math.Max(roundsOpenedAtLastOutcome, round.Standing[0].RoundsOpened);
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref departures);
        archive.Transfer(ref roundsOpenedAtLastOutcome);
        archive.Transfer(ref rounds);
        archive.Transfer(ref panel);
    }

    private void Note(Departures departure, bool happened) => departures |= happened ? departure : Departures.None;
}
