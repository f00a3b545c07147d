using System.Numerics.Tensors;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The scored rounds as a full table, with a column for each expert who took part in any of them.
/// The mean of those present stands in for an absent expert, so every oracle is scored on the same rounds.
/// </summary>
internal sealed class History
{
    private readonly int experts;
    private readonly int[] columnOf;
    private readonly double[] standIn;
    private readonly double[] forecast;

    public History(Game game, int experts, IEnumerable<Round> rounds, CancellationToken cancellation)
    {
        Game = game;
        Cancellation = cancellation;
        this.experts = experts;
        Rounds = [.. rounds.Where(round => round.HasOutcome && round.Inputs.Present.Length > 0)];
        var tookPart = new bool[experts];
        foreach (var round in Rounds)
        {
            Array.ForEach(round.Inputs.Present, expert => tookPart[expert] = true);
        }

        Experts = [.. Enumerable.Range(0, experts).Where(expert => tookPart[expert])];
        columnOf = new int[experts];
        for (var column = 0; column < Experts.Length; column++)
        {
            columnOf[Experts[column]] = column;
        }

        standIn = new double[game.Size];
        forecast = new double[game.Size];
    }

    public Game Game { get; }

    public CancellationToken Cancellation { get; }

    public Round[] Rounds { get; }

    /// <summary>The expert of each column.</summary>
    public int[] Experts { get; }

    public int Columns => Experts.Length;

    public double[] OutcomeOf(Round round) => Game.Shape.Locate(round.Outcome);

    /// <summary>Every column's prediction, end to end.</summary>
    public void Predictions(Round round, Span<double> predictions)
    {
        Cancellation.ThrowIfCancellationRequested();
        var present = round.Inputs.Present;
        var size = Game.Size;
        if (present.Length < Columns)
        {
            var mean = StandIn(round);
            for (var column = 0; column < Columns; column++)
            {
                mean.CopyTo(predictions[(column * size)..]);
            }
        }

        for (var k = 0; k < present.Length; k++)
        {
            Prediction(round, k).CopyTo(predictions[(columnOf[present[k]] * size)..]);
        }
    }

    /// <summary>Every column's loss, times the round's weight.</summary>
    public void Losses(Round round, Span<double> losses)
    {
        Cancellation.ThrowIfCancellationRequested();
        var present = round.Inputs.Present;
        var outcome = OutcomeOf(round);
        if (present.Length < Columns)
        {
            losses.Fill(round.Inputs.Weight * Game.Loss.Value(StandIn(round), outcome));
        }

        for (var k = 0; k < present.Length; k++)
        {
            losses[columnOf[present[k]]] = round.Inputs.Weight * Game.Loss.Value(Prediction(round, k), outcome);
        }
    }

    /// <summary>Scores the columns' weights by the game's own loss.</summary>
    public Mixture Score(double[] weights, bool converged)
    {
        var predictions = new double[Columns * Game.Size];
        var loss = 0.0;
        foreach (var round in Rounds)
        {
            Predictions(round, predictions);
            Array.Clear(forecast);
            for (var column = 0; column < Columns; column++)
            {
                TensorPrimitives.MultiplyAdd(
                    predictions.AsSpan(column * Game.Size, Game.Size),
                    weights[column],
                    forecast,
                    forecast
                );
            }

            loss += round.Inputs.Weight * Game.Loss.Value(forecast, OutcomeOf(round));
        }

        var byExpert = new double[experts];
        for (var column = 0; column < Columns; column++)
        {
            byExpert[Experts[column]] = weights[column];
        }

        return new Mixture(loss, byExpert, converged);
    }

    private ReadOnlySpan<double> Prediction(Round round, int position) =>
        round.Inputs.Predictions.AsSpan(position * Game.Size, Game.Size);

    private ReadOnlySpan<double> StandIn(Round round)
    {
        Array.Clear(standIn);
        for (var k = 0; k < round.Inputs.Present.Length; k++)
        {
            TensorPrimitives.Add(standIn, Prediction(round, k), standIn);
        }

        TensorPrimitives.Divide(standIn, round.Inputs.Present.Length, standIn);
        return standIn;
    }
}
