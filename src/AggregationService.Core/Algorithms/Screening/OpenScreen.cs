using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>Passes everyone.</summary>
internal sealed class OpenScreen(Game game) : Screen(game)
{
    public override void Inspect(in RoundView round) => PassAll(round);

    public override void Learn(in RoundView round, ReadOnlySpan<double> outcome) { }

    public override void Transfer(StateArchive archive) { }
}
