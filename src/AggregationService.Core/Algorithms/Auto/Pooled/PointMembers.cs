using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>The members of one series of points. Each <see cref="Proposal"/> says what it is.</summary>
internal sealed class PointMembers
{
    // Where the mixture's experts are mostly absent, this much weight on the panel's leaders takes over.
    private const double MixtureFallback = 0.01;

    // The drifting coefficients' variance before any data, which the experts share; the intercept's is 1.
    private const double DriftVariance = 2;

    [ThreadStatic]
    private static Scratch weightScratch;

    [ThreadStatic]
    private static Scratch fitScratch;

    private readonly LossRecord latestLosses = new();
    private readonly KalmanFilter drift = new();

    // The regression is solved once for all horizons, and again when the pool or the record has changed.
    private double[] regression = [];
    private PointPool? solvedFor;

    public PointRecord Record { get; } = new();

    /// <summary>Writes the members' proposals, and the weights that the shares of the members give the experts.</summary>
    public void Propose(
        PointPool pool,
        in RoundView round,
        Consensus consensus,
        ReadOnlySpan<double> shares,
        Span<double> proposals,
        Span<double> weights
    )
    {
        var memory = weightScratch.Take(2 * round.Count);
        var leaders = memory[..round.Count];
        var own = memory[round.Count..];
        TensorPrimitives.Multiply(
            consensus.CentreWeights,
            shares[Proposal.Median] + shares[Proposal.Regression],
            weights
        );
        proposals[Proposal.Median] = 0;
        proposals[Proposal.Mean] = MeanDeparture(round, consensus);
        round.Priors.CopyTo(own);
        Follow(own, consensus, shares[Proposal.Mean], weights);

        pool.Record.Losses.Weigh(round, leaders);
        var safe = Follow(leaders, consensus, shares[Proposal.PanelLeaders] + shares[Proposal.Drift], weights);
        proposals[Proposal.PanelLeaders] = safe;

        latestLosses.Weigh(round, own);
        proposals[Proposal.OwnLeaders] = Follow(own, consensus, shares[Proposal.OwnLeaders], weights);

        for (var k = 0; k < own.Length; k++)
        {
            own[k] = CoefficientOf(round.Present[k], pool.Mixture) + (MixtureFallback * leaders[k]);
        }

        proposals[Proposal.Mixture] = Follow(own, consensus, shares[Proposal.Mixture], weights);

        // A regression extrapolates, which is worst at a turning point, so it stays within one error of the leaders.
        var usualError = consensus.Inputs[0];
        var fitted = SolveRegression(pool);
        var regressed =
            (fitted.IsEmpty ? 0 : fitted[0] * usualError)
            + Regress(fitted, round, consensus, shares[Proposal.Regression], weights);
        proposals[Proposal.Regression] = Math.Clamp(regressed, safe - usualError, safe + usualError);

        var drifting = drift.Coefficients;
        proposals[Proposal.Drift] =
            safe
            + (drifting.IsEmpty ? 0 : drifting[0])
            + Regress(drifting, round, consensus, shares[Proposal.Drift], weights);
    }

    /// <summary>The prior-weighted mean, less the median.</summary>
    public static double MeanDeparture(in RoundView round, Consensus consensus)
    {
        var sum = 0.0;
        for (var k = 0; k < round.Count; k++)
        {
            sum += round.Priors[k] * (round.Predictions[k] - consensus.Centre);
        }

        return sum / Lanes.Sum(round.Priors);
    }

    public void Fade(double discount)
    {
        solvedFor = null;
        Record.Fade(PanelRecipe.Memory * discount);
        latestLosses.Fade(PanelRecipe.ShortMemory * discount);
        drift.Forget(PanelRecipe.Memory * discount, DriftPriors(fitScratch.Take(drift.Coefficients.Length)));
    }

    public void LearnLosses(ReadOnlySpan<int> present, ReadOnlySpan<double> losses, double weight)
    {
        Record.Losses.Add(present, losses, weight);
        latestLosses.Add(present, losses, weight);
    }

    /// <param name="consensus">The round.</param>
    /// <param name="proposals">As they were issued.</param>
    /// <param name="error">The outcome less the median.</param>
    /// <param name="weight">The round's evidence over its expected squared error.</param>
    /// <param name="noise">The usual error, with this round's.</param>
    /// <param name="evidence">The round's evidence.</param>
    public void LearnFits(
        Consensus consensus,
        ReadOnlySpan<double> proposals,
        double error,
        double weight,
        double noise,
        double evidence
    )
    {
        solvedFor = null;
        Record.Experts.Add(consensus.Inputs, error, weight);
        Record.Proposals.Add(proposals, error, weight);
        LearnDrift(consensus, error - proposals[Proposal.PanelLeaders], noise, evidence);
    }

    public void Transfer(StateArchive archive)
    {
        Record.Transfer(archive);
        latestLosses.Transfer(archive);
        drift.Transfer(archive);
    }

    private static double CoefficientOf(int expert, ReadOnlySpan<double> coefficients) =>
        Consensus.InputOf(expert) < coefficients.Length ? coefficients[Consensus.InputOf(expert)] : 0;

    // Scales a member's weights to a sum of 1, adds its share of them to the total, and returns its proposal.
    private static double Follow(Span<double> own, Consensus consensus, double share, Span<double> weights)
    {
        var sum = Lanes.Sum(own);
        for (var k = 0; k < own.Length; k++)
        {
            own[k] /= sum;
            weights[k] += share * own[k];
        }

        return Lanes.Dot(own, consensus.Departures);
    }

    // A coefficient on a departure is weight moved from the median to that expert.
    private static double Regress(
        ReadOnlySpan<double> coefficients,
        in RoundView round,
        Consensus consensus,
        double share,
        Span<double> weights
    )
    {
        var shift = 0.0;
        var moved = 0.0;
        for (var k = 0; k < weights.Length; k++)
        {
            var coefficient = CoefficientOf(round.Present[k], coefficients);
            shift += coefficient * consensus.Departures[k];
            moved += coefficient;
            weights[k] += share * coefficient;
        }

        TensorPrimitives.MultiplyAdd(consensus.CentreWeights, -share * moved, weights, weights);
        return shift;
    }

    private static Span<double> DriftPriors(Span<double> variances)
    {
        for (var i = 0; i < variances.Length; i++)
        {
            variances[i] = i < Consensus.FirstExpert ? 1 : DriftVariance / (variances.Length - Consensus.FirstExpert);
        }

        return variances;
    }

    private ReadOnlySpan<double> SolveRegression(PointPool pool)
    {
        if (!ReferenceEquals(solvedFor, pool))
        {
            Array.Resize(ref regression, Math.Max(pool.Regression.Length, Record.Experts.Size));
            Array.Clear(regression);
            pool.Regression.CopyTo(regression, 0);
            Record.Experts.SolveRidge(PanelRecipe.RegressionPrior, regression, ref fitScratch);
            solvedFor = pool;
        }

        return regression;
    }

    // The intercept is kept in the data's units. Time passes in Fade, so every coefficient persists here.
    private void LearnDrift(Consensus consensus, double error, double noise, double evidence)
    {
        var size = Math.Max(consensus.Inputs.Length, drift.Coefficients.Length);
        var memory = fitScratch.Take(4 * size);
        var inputs = memory[..size];
        var persistence = memory[size..(2 * size)];
        var units = memory[(2 * size)..(3 * size)];
        var priors = DriftPriors(memory[(3 * size)..]);
        drift.Resize(priors);
        inputs.Clear();
        consensus.Inputs.CopyTo(inputs);
        inputs[0] = 1;
        var surprise = error - Lanes.Dot(inputs, drift.Coefficients);
        var standardiser = Math.Sqrt(evidence) / noise;
        inputs[0] = noise;
        TensorPrimitives.Multiply(inputs, standardiser, inputs);
        persistence.Fill(1);
        units.Fill(1);
        units[0] = noise;
        drift.Observe(inputs, surprise * standardiser, trust: 1, persistence, priors, units);
    }
}
