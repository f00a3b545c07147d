using System.Numerics.Tensors;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The comparators that know every outcome in advance. They use current outcomes and round weights, and no discount.
/// </summary>
internal static class Oracles
{
    /// <summary>The most numbers in the table from which the mixtures are fitted: 160 MB.</summary>
    public const long MostNumbers = 20_000_000;

    public const int MostLinearExperts = 1_000;

    /// <param name="game">The game that was played.</param>
    /// <param name="experts">How many experts the session has; every index in the rounds is below it.</param>
    /// <param name="rounds">The log, in order. Rounds without an outcome are left out.</param>
    /// <param name="switches">The most switches that the sequence may make.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static OracleReport Compute(
        Game game,
        int experts,
        IReadOnlyList<Round> rounds,
        int switches,
        CancellationToken cancellation
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(switches);
        var history = new History(game, experts, rounds, cancellation);
        if (history.Rounds.Length == 0)
        {
            const string Reason = "No round has both an expert and an outcome yet.";
            return new(0, new(null, Reason), new(null, Reason), new(null, Reason), new(null, Reason));
        }

        var totals = new double[history.Columns];
        var losses = new double[history.Columns];
        foreach (var round in history.Rounds)
        {
            history.Losses(round, losses);
            TensorPrimitives.Add(totals, losses, totals);
        }

        var leader = Array.IndexOf(totals, totals.Min());
        var (convex, linear) = FitMixtures(history, leader);
        return new(
            history.Rounds.Length,
            new ExpertChoice(totals[leader], history.Experts[leader]),
            convex,
            linear,
            BestSequence.Find(history, switches)
        );
    }

    // Each search starts from the last one's result and never ends above it, so linear ≤ convex ≤ best expert.
    private static (Oracle<Mixture> Convex, Oracle<Mixture> Linear) FitMixtures(History history, int leader)
    {
        var game = history.Game;
        var noProbability = Oracle<Mixture>.Missing("A linear combination of probabilities need not be a probability.");
        if (!game.IsConvex)
        {
            return (
                Oracle<Mixture>.Missing(
                    "The zero-one loss is not convex, so the best mixture cannot be found in bounded time."
                ),
                noProbability
            );
        }

        if ((long)history.Rounds.Length * LossTerms.PerRound(game) * history.Columns > MostNumbers)
        {
            var tooLarge = Oracle<Mixture>.Missing(
                $"Mixtures are fitted to at most {MostNumbers} numbers (rounds × experts × numbers in a prediction)."
            );
            return (tooLarge, tooLarge);
        }

        var terms = new LossTerms(history);
        var weights = new double[history.Columns];
        weights[leader] = 1;
        var convex = Improve(history, terms, weights, history.Score(weights, converged: true), isConvex: true);
        if (game.Kind is ForecastKind.Binary or ForecastKind.Distribution)
        {
            return (convex, noProbability);
        }

        return history.Columns > MostLinearExperts
            ? (
                convex,
                Oracle<Mixture>.Missing($"The linear combination is fitted to at most {MostLinearExperts} experts.")
            )
            : (convex, Improve(history, terms, weights, convex, isConvex: false));
    }

    private static Mixture Improve(History history, LossTerms terms, double[] weights, Mixture start, bool isConvex)
    {
        // A loss that is linear in the forecast is least at a single expert.
        var game = history.Game;
        if (game.LossName == LossName.Miss || (game.Kind, game.LossName) == (ForecastKind.Binary, LossName.Absolute))
        {
            return start;
        }

        var converged = new MixtureSearch(terms, isConvex, history.Cancellation).Minimise(weights);
        var found = history.Score(weights, converged);
        return found.Loss < start.Loss ? found : start with { Converged = converged };
    }
}
