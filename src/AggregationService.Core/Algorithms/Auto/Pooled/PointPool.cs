using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>What the series of a panel of points learn together, and the fits that follow from it.</summary>
internal sealed class PointPool(Game game, bool isScreened) : SurveyedPool
{
    private static readonly int[] Members = [.. Enumerable.Range(0, Proposal.Members)];
    private static readonly int[] Corrections = [.. Enumerable.Range(Proposal.Members, Proposal.Corrections)];

    // Until a forecast has been judged, the leaders have all the weight. With no record, they are a mean.
    private static readonly double[] FirstVerdict =
    [
        .. Enumerable.Range(0, Proposal.Count).Select(place => place == Proposal.PanelLeaders ? 1 : 0),
    ];

    private double[] verdict = FirstVerdict;

    public PointRecord Record { get; } = new();

    /// <summary>The ridge regression's coefficient for each of a <see cref="Consensus"/>'s inputs.</summary>
    public double[] Regression { get; private set; } = [];

    /// <summary>The share of each input in the best convex mixture of the experts.</summary>
    public double[] Mixture { get; private set; } = [];

    /// <summary>The weight of each <see cref="Proposal"/>.</summary>
    public ReadOnlySpan<double> Verdict => verdict;

    public override SeriesLearner NewSeries() => new PointSeries(game, isScreened);

    public override void Add(Pool other, double weight)
    {
        base.Add(other, weight);
        Record.Add(((PointPool)other).Record, weight);
    }

    public override void Settle()
    {
        var experts = Record.Experts;
        Scratch scratch = default;
        Regression = new double[experts.Size];
        experts.SolveRidge(PanelRecipe.RegressionPrior, Regression, ref scratch);
        int[] known = [.. Enumerable.Range(0, experts.Size).Skip(Consensus.FirstExpert)];
        Mixture = ConvexFit.Solve(experts, PanelRecipe.MixturePrior, known, []);
        verdict =
            Record.Proposals.Size > 0
                ? ConvexFit.Solve(Record.Proposals, PanelRecipe.MixturePrior, Members, Corrections)
                : FirstVerdict;
    }

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        Record.Transfer(archive);
    }
}
