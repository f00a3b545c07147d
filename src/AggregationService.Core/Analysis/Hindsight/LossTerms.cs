using AggregationService.Core.Games;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// A mixture's loss as Σ weight · penalty(row · w − target), with one row for each number that the loss looks at.
/// </summary>
internal sealed class LossTerms
{
    private readonly double[] table;

    public LossTerms(History history)
    {
        var game = history.Game;
        var size = game.Size;
        var perRound = PerRound(game);
        Rows = history.Rounds.Length * perRound;
        Columns = history.Columns;
        table = new double[Rows * Columns];
        Targets = new double[Rows];
        Weights = new double[Rows];
        Penalty = Penalty.Of(game);
        var predictions = new double[Columns * size];
        for (var t = 0; t < history.Rounds.Length; t++)
        {
            var round = history.Rounds[t];
            var outcome = history.OutcomeOf(round);
            history.Predictions(round, predictions);
            for (var column = 0; column < Columns; column++)
            {
                WriteEntries(
                    game,
                    predictions.AsSpan(column * size, size),
                    outcome[0],
                    table.AsSpan((column * Rows) + (t * perRound), perRound)
                );
            }

            for (var i = 0; i < perRound; i++)
            {
                Targets[(t * perRound) + i] = Target(game, outcome, i);
                Weights[(t * perRound) + i] =
                    round.Inputs.Weight
                    * game.ComponentShare(i)
                    / (game.LossName == LossName.Percentage ? Math.Abs(outcome[0]) : 1);
            }
        }
    }

    public int Rows { get; }

    public int Columns { get; }

    public double[] Targets { get; }

    public double[] Weights { get; }

    public Penalty Penalty { get; }

    public static int PerRound(Game game) => game.LossName is LossName.Log or LossName.Miss ? 1 : game.Size;

    public ReadOnlySpan<double> Column(int column) => table.AsSpan(column * Rows, Rows);

    private static void WriteEntries(Game game, ReadOnlySpan<double> prediction, double outcome, Span<double> entries)
    {
        if (game.LossName is LossName.Log or LossName.Miss)
        {
            if (game.Shape.IsScalar)
            {
                entries[0] = outcome == 1 ? prediction[0] : 1 - prediction[0];
            }
            else
            {
                entries[0] = prediction[(int)outcome];
            }

            return;
        }

        prediction.CopyTo(entries);
        for (var i = 1; game.LossName == LossName.Rps && i < entries.Length; i++)
        {
            entries[i] += entries[i - 1];
        }
    }

    private static double Target(Game game, double[] outcome, int component) =>
        game.LossName switch
        {
            LossName.Log => 0,
            LossName.Miss => 1,
            LossName.Brier => outcome[0] == component ? 1 : 0,
            LossName.Rps => outcome[0] <= component ? 1 : 0,
            _ => game.ComponentOutcome(outcome, component)[0],
        };
}
