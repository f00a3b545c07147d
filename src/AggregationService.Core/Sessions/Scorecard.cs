using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>What operators watch of a run of scored rounds. No learner or theorem reads it.</summary>
internal sealed class Scorecard(Game game)
{
    private readonly PlainRivals rivals = new(game);

    public Comparisons Comparisons { get; } = new();

    public RollCall RollCall { get; } = new();

    public RecentRounds Recent { get; } = new();

    /// <summary>The bytes that it took when it was last saved or restored.</summary>
    public long SavedLength { get; private set; }

    /// <summary>Takes a round with the weighted losses of its forecast and of its experts.</summary>
    public void Add(Round round, double loss, ReadOnlySpan<double> expertLosses)
    {
        var inputs = round.Inputs;
        var screened = round.Issued.Screened;
        var (meanLoss, medianLoss) =
            inputs.Present.Length == 0
                ? (double.NaN, double.NaN)
                : rivals.Losses(inputs.Predictions, game.Shape.Locate(round.Outcome));
        var losses = new RoundLosses(
            round.Index,
            round.Standing[0].RoundsOpened,
            loss,
            inputs.Weight * meanLoss,
            ErrorSums.PointOf(game.Shape, round.Issued.Forecast),
            round.Outcome[0]
        );
        Comparisons.Add(losses, inputs.Weight * medianLoss, inputs.Present, expertLosses, screened);
        Recent.Add(losses, inputs.Present, expertLosses, screened);
        RollCall.Add(new RoundMark(round.Index, round.Key), inputs.Present, screened);
    }

    public void Transfer(StateArchive archive)
    {
        var start = archive.Length;
        Comparisons.Transfer(archive);
        RollCall.Transfer(archive);
        Recent.Transfer(archive);
        SavedLength = archive.Length - start;
    }
}
