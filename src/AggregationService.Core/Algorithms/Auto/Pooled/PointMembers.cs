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

    /// <summary>
    /// Writes the members' proposals, and the weights that the shares of the members give the experts.
    /// </summary>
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
        Follow(own, round, consensus, shares[Proposal.Mean], weights);

        pool.Record.Losses.Weigh(round, leaders);
        var safe = Follow(leaders, round, consensus, shares[Proposal.PanelLeaders] + shares[Proposal.Drift], weights);
        proposals[Proposal.PanelLeaders] = safe;

        // A new series has no leaders of its own.
        (latestLosses.IsEmpty ? pool.Record.Losses : latestLosses).Weigh(round, own);
        proposals[Proposal.OwnLeaders] = Follow(own, round, consensus, shares[Proposal.OwnLeaders], weights);

        for (var k = 0; k < own.Length; k++)
        {
            own[k] = CoefficientOf(round.Present[k], pool.Mixture) + (MixtureFallback * leaders[k]);
        }

        proposals[Proposal.Mixture] = Follow(own, round, consensus, shares[Proposal.Mixture], weights);

        // A regression extrapolates, which is worst at a turning point, so it stays within one error of the leaders.
        var usualError = consensus.UsualError;
        var fitted = SolveRegression(pool);
        var regressed =
            (fitted.IsEmpty ? 0 : fitted[0] * usualError)
            + Regress(fitted, round, consensus, shares[Proposal.Regression], weights);
        proposals[Proposal.Regression] = Math.Clamp(regressed, safe - usualError, safe + usualError);

        var drifting = drift.Coefficients;
        var shift =
            (drifting.IsEmpty ? 0 : drifting[0]) + Regress(drifting, round, consensus, shares[Proposal.Drift], weights);
        var farthest = PanelRecipe.Outlier * Math.Sqrt((usualError * usualError) + consensus.Variance);
        proposals[Proposal.Drift] = safe + Math.Clamp(shift, -farthest, farthest);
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
        drift.Forget(PanelRecipe.DriftMemory * discount, DriftPriors(fitScratch.Take(drift.Coefficients.Length)));
    }

    /// <summary>Counts the experts' losses in units of the expected one.</summary>
    public void LearnLosses(ReadOnlySpan<int> present, ReadOnlySpan<double> losses, double expected, double evidence)
    {
        // An outcome that is far from every expert says little about which is best.
        var unit = Math.Max(expected, Lanes.Min(losses) / PanelRecipe.Outlier);
        if (unit > 0)
        {
            var scaled = fitScratch.Take(losses.Length);
            for (var k = 0; k < scaled.Length; k++)
            {
                scaled[k] = Math.Min(losses[k] / unit, PanelRecipe.Wildest * PanelRecipe.Wildest);
            }

            Record.Losses.Add(present, scaled, evidence);
            latestLosses.Add(present, scaled, evidence);
        }
    }

    /// <param name="consensus">The round.</param>
    /// <param name="proposals">As they were issued. Wild ones are cut.</param>
    /// <param name="error">The outcome less the median.</param>
    /// <param name="unit">The round's expected error.</param>
    /// <param name="evidence">What the round counts for.</param>
    public void LearnFits(Consensus consensus, Span<double> proposals, double error, double unit, double evidence)
    {
        var limit = PanelRecipe.Wildest * unit;
        foreach (ref var proposal in proposals)
        {
            proposal = Math.Clamp(proposal, -limit, limit);
        }

        var target = Math.Clamp(error, -limit, limit);
        Record.Experts.Add(consensus.Inputs, target, evidence / (unit * unit));
        Record.Proposals.Add(proposals, target, evidence / (unit * unit));
        solvedFor = null;
    }

    /// <summary>The intercept is kept in the data's units. Time passes in <see cref="Fade"/>, and not here.</summary>
    public void LearnDrift(Consensus consensus, double error, double noise, double evidence)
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

        // A surprise after a run of exact forecasts would otherwise be taken at face value, and fling the coefficients.
        noise = Math.Max(noise, Math.Abs(surprise) / PanelRecipe.Outlier);
        var standardiser = Math.Sqrt(evidence) / noise;
        inputs[0] = noise;
        TensorPrimitives.Multiply(inputs, standardiser, inputs);
        persistence.Fill(1);
        units.Fill(1);
        units[0] = noise;
        drift.Observe(inputs, surprise * standardiser, trust: 1, persistence, priors, units);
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
    private static double Follow(
        Span<double> own,
        in RoundView round,
        Consensus consensus,
        double share,
        Span<double> weights
    )
    {
        var sum = Lanes.Sum(own);
        for (var k = 0; k < own.Length; k++)
        {
            own[k] /= sum;
            weights[k] += share * own[k];
        }

        // A new series has no record to show that an expert often stands apart. The more weight it has, the less is
        // cut.
        var proposal = Lanes.Dot(own, consensus.Departures);
        for (var k = 0; k < own.Length && consensus.UsualError == 0; k++)
        {
            var cut = round.Predictions[k] - consensus.Centre - consensus.Departures[k];
            proposal += own[k] * own[k] * own[k] * cut;
        }

        return proposal;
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
}
