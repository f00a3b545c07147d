using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Analysis;

/// <summary>
/// How revisions have moved the experts' losses ("Hedging bounds", §4). Losses here are not weighted.
/// </summary>
/// <param name="Policy">The session's policy.</param>
/// <param name="Rounds">The rounds with an outcome.</param>
/// <param name="RevisedRounds">Those whose outcome has changed.</param>
/// <param name="Experts">Each expert's sensitivity, by name.</param>
/// <param name="Removable">
/// The experts who are more sensitive than the best one, and so loosen the bound, while they have next to no weight. To
/// ask whether one can go, backtest with leaveOneOut.
/// </param>
internal sealed record RevisionReport(
    RevisionPolicy Policy,
    long Rounds,
    long RevisedRounds,
    IReadOnlyDictionary<string, ExpertRevisions> Experts,
    IReadOnlyList<string> Removable
)
{
    private const int MostRoundsPlotted = 1000;
    private const int MostPairs = 100_000;

    // As a part of an equal share.
    private const double NegligibleWeight = 0.1;

    public static RevisionReport Of(Session session)
    {
        var scores = session.Fold.Scores;
        var tally = session.Fold.Revisions;
        var policy = session.Plan.Policy;
        var pairs = Pairs(session);
        var experts = session
            .Experts.Names.Select(
                (_, expert) =>
                    new ExpertRevisions(
                        [.. tally.Thetas.Select(theta => new LagTheta(theta.Key, theta.Value[expert]))],
                        tally.TotalTheta(expert),
                        tally.LagWeightedTheta(expert),
                        tally.GapSum[expert] / Math.Max(scores.ExpertRounds[expert], 1),
                        tally.LargestGap[expert],
                        pairs[expert]
                    )
            )
            .ToArray();

        // Each policy's bound has a maximum over the experts of one of these sums.
        double Sensitivity(int expert) =>
            policy == RevisionPolicy.Replay ? experts[expert].LagWeightedTheta : experts[expert].TotalTheta;
        var weightless = Weightless(session);
        var removable = scores.Worst(scores.Plain, session.Retired).Expert is { } best
            ? weightless.Where(expert => Sensitivity(expert) > Sensitivity(best)).OrderByDescending(Sensitivity)
            : Enumerable.Empty<int>();
        return new RevisionReport(
            policy,
            scores.Rounds,
            tally.RevisedRounds,
            session.Experts.Names.Zip(experts).ToDictionary(),
            [.. removable.Select(expert => session.Experts[expert])]
        );
    }

    /// <summary>
    /// The active experts whose weight is negligible now, and was so on average in the latest rounds.
    /// </summary>
    private static IEnumerable<int> Weightless(Session session)
    {
        var now = session.NextRound().Issued.Weights;
        var sums = new double[now.Length];
        var counts = new int[now.Length];
        foreach (var round in session.Log.Read(session.Log.Count - RecentScores.Span, session.Log.Count))
        {
            foreach (var (position, expert) in round.Inputs.Present.Index())
            {
                sums[expert] += Math.Abs(round.Issued.Weights[position]);
                counts[expert]++;
            }
        }

        var active = Enumerable.Range(0, now.Length).Except(session.Retired).ToList();
        var least = NegligibleWeight / active.Count;
        return active.Where(expert => Math.Abs(now[expert]) < least && sums[expert] <= least * counts[expert]);
    }

    private static List<double[]>[] Pairs(Session session)
    {
        var game = session.Plan.Game;
        var pairs = Array.ConvertAll(session.Experts.Names, _ => new List<double[]>());
        var span = Math.Clamp(MostPairs / Math.Max(pairs.Length, 1), 1, MostRoundsPlotted);
        foreach (var round in session.Log.ReadScored(Math.Max(session.Fold.Position - span, 0), session.Fold.Position))
        {
            var first = new double[round.Inputs.Present.Length];
            var latest = new double[round.Inputs.Present.Length];
            game.Loss.Values(round.Inputs.Predictions, game.Shape.Locate(round.Standing[0].Value), first);
            game.Loss.Values(round.Inputs.Predictions, game.Shape.Locate(round.Outcome), latest);
            for (var k = 0; k < first.Length; k++)
            {
                pairs[round.Inputs.Present[k]].Add([first[k], latest[k]]);
            }
        }

        return pairs;
    }
}

/// <summary>One expert's sensitivity to revisions.</summary>
/// <param name="Theta">The largest move of its loss at each lag.</param>
/// <param name="TotalTheta">The sum of θ over the lags.</param>
/// <param name="LagWeightedTheta">The sum of lag times θ.</param>
/// <param name="MeanGap">Its first minus its latest loss, on average over its rounds.</param>
/// <param name="LargestGap">The largest such difference, without its sign.</param>
/// <param name="Pairs">Its first and its latest loss in each recent round.</param>
internal sealed record ExpertRevisions(
    IReadOnlyList<LagTheta> Theta,
    double TotalTheta,
    double LagWeightedTheta,
    double MeanGap,
    double LargestGap,
    IReadOnlyList<double[]> Pairs
);

/// <summary>θ at one lag.</summary>
/// <param name="Lag">The number of later rounds that were open when the revision came.</param>
/// <param name="Theta">The largest move of the loss.</param>
internal sealed record LagTheta(int Lag, double Theta);
