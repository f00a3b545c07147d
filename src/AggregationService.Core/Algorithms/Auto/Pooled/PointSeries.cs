using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Auto.Pooled.PanelRecipe;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// One series of points. Its members and corrections each make a <see cref="Proposal"/>, and the pool's verdict on all
/// series weighs them. The memo holds the proposals from the panel's leaders on, the members' blend, and, under a loss
/// other than the square, the forecast. All are measured from the median.
/// </summary>
internal sealed class PointSeries(Game game, bool isScreened) : PooledSeries<PointPool>(game, isScreened)
{
    private const int BlendPlace = Proposal.Count - Proposal.PanelLeaders;
    private const int ForecastPlace = BlendPlace + 1;

    // Noise this far below the experts' departures would cost the drifting regression its digits.
    private const double LeastNoise = 1e-5;

    // A round whose expected error is less teaches nothing, since its weight in the sums would overflow.
    private const double LeastUnit = 1e-100;

    private readonly PointMembers members = new();
    private readonly HorizonScales scales = new();
    private readonly SeasonalErrors seasonalErrors = new();
    private readonly Fence fence = new(game, keepsZeros: true);
    private FadingMean usualOutcome;
    private FadingMean usualSquaredSlope;
    private double lastOutcome;
    private double lastError;

    private int MemoLength => Game.LossName == LossName.Square ? ForecastPlace : ForecastPlace + 1;

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        members.Transfer(archive);
        scales.Transfer(archive);
        seasonalErrors.Transfer(archive);
        fence.Transfer(archive);
        archive.Transfer(ref usualOutcome);
        archive.Transfer(ref usualSquaredSlope);
        archive.Transfer(ref lastOutcome);
        archive.Transfer(ref lastError);
    }

    protected override void Combine(PointPool pool, long horizon, in RoundView round, Combination combination)
    {
        var scale = scales.Find(horizon);
        var consensus = Consensus.Of(round, scale);
        Span<double> shares = stackalloc double[Proposal.Count];
        Span<double> proposals = stackalloc double[Proposal.Count];
        var verdict = pool.Verdict;
        Retreat(verdict, Confidence(consensus, scale), shares);
        members.Propose(pool, round, consensus, shares, proposals, combination.Weights);

        var blend = Lanes.Dot(verdict[..Proposal.Members], proposals);
        var level = consensus.Centre + blend;
        var farthest = Corrector.FarthestLevelDeviations * consensus.UsualError;
        proposals[Proposal.LastError] = lastError;
        proposals[Proposal.LastOutcome] = lastOutcome - level;
        proposals[Proposal.UsualOutcome] = usualOutcome.Value - level;
        proposals[Proposal.SeasonalError] = seasonalErrors.ExcessOf(round.Season);
        foreach (ref var correction in proposals[Proposal.Members..])
        {
            correction = Math.Clamp(correction, -farthest, farthest);
        }

        combination.Forecast[0] = consensus.Centre + Lanes.Dot(shares, proposals);
        fence.Survey(round);
        fence.Confine(combination.Forecast);
        var forecast = combination.Forecast[0];
        combination.WriteIntercept()[0] = forecast - Lanes.Dot(combination.Weights, round.Predictions);

        var memo = combination.WriteMemo(MemoLength);
        proposals[Proposal.PanelLeaders..].CopyTo(memo);
        memo[BlendPlace] = blend;
        memo[ForecastPlace..].Fill(forecast - consensus.Centre);
    }

    protected override void Fade(double discount) => members.Fade(discount);

    protected override void Learn(long horizon, in RoundView round, in Feedback feedback, double evidence)
    {
        fence.Survey(round);
        fence.Learn(feedback.Outcome);
        if (fence.IsSilent && feedback.Outcome[0] == 0)
        {
            return;
        }

        ref var scale = ref scales.Edit(horizon);
        var consensus = Consensus.Of(round, scale);

        // A forecast that was not this learner's is taken for one in which every member said the median.
        var memo = IsOwn(round.Memo) ? round.Memo : stackalloc double[MemoLength];
        var level = consensus.Centre + memo[BlendPlace];
        lastError = Believed(feedback.Outcome[0] - level, level, consensus, scale);
        lastOutcome = level + lastError;
        seasonalErrors.Add(round.Season, lastError, evidence);
        scale.Add(lastError, consensus.Variance);
        if (IsNewTarget)
        {
            usualOutcome.Add(lastOutcome, Memory * round.Discount, evidence);
        }

        var unit = Math.Sqrt(scale.SquaredError + (SpreadShare * consensus.Variance));
        if (unit < LeastUnit)
        {
            return;
        }

        members.LearnLosses(
            round.Present,
            feedback.ExpertLosses,
            round.Weight * LossOfMiss(feedback.Outcome, unit),
            evidence
        );
        var noise = Math.Max(Math.Sqrt(scale.SquaredError), LeastNoise * unit);
        var error =
            Game.LossName == LossName.Square
                ? memo[BlendPlace] + lastError
                : memo[ForecastPlace] + (noise * Downhill(consensus.Centre + memo[ForecastPlace], feedback.Outcome));
        Span<double> proposals = stackalloc double[Proposal.Count];
        proposals[Proposal.Mean] = PointMembers.MeanDeparture(round, consensus);
        memo[..BlendPlace].CopyTo(proposals[Proposal.PanelLeaders..]);
        members.LearnFits(consensus, proposals, error, unit, evidence);
        members.LearnDrift(consensus, error - proposals[Proposal.PanelLeaders], noise, evidence);
    }

    protected override void Contribute(PointPool pool, double weight) => pool.Record.Add(members.Record, weight);

    // 1, unless the experts disagree by more than they and the outcome usually do.
    private static double Confidence(Consensus consensus, HorizonScale scale)
    {
        var usual = scale.Variance + scale.SquaredError;
        return usual > 0 ? 1 / (1 + (SpreadShare * Math.Max((consensus.Variance / usual) - 1, 0))) : 1;
    }

    private static void Retreat(ReadOnlySpan<double> verdict, double confidence, Span<double> shares)
    {
        for (var m = 0; m < shares.Length; m++)
        {
            shares[m] = confidence * verdict[m];
        }

        shares[Proposal.PanelLeaders] += 1 - confidence;
    }

    // A wild outcome counts as an error of a few times the expected one.
    private static double Believed(double error, double level, Consensus consensus, HorizonScale scale)
    {
        if (Math.Abs(error) <= Recipe.Rounding * Math.Abs(level))
        {
            return 0;
        }

        var limit = Outlier * Math.Sqrt(scale.SquaredError + consensus.Variance) * (scale.IsKnown ? 1 : Outlier);
        return limit > 0 ? Math.Clamp(error, -limit, limit) : error;
    }

    // An imported memo is not taken on trust.
    private bool IsOwn(ReadOnlySpan<double> memo) =>
        memo.Length == MemoLength && Lanes.Dot(memo, memo) < 1 / (LeastUnit * LeastUnit);

    // What a miss of this size costs, on either side.
    private double LossOfMiss(ReadOnlySpan<double> outcome, double miss) =>
        (Game.Loss.Value([outcome[0] + miss], outcome) + Game.Loss.Value([outcome[0] - miss], outcome)) / 2;

    // The loss's downhill slope, in units of its usual size. Least squares on steps along it settle where that loss is
    // least.
    private double Downhill(double forecast, ReadOnlySpan<double> outcome)
    {
        Span<double> gradient = stackalloc double[1];
        Game.Loss.Gradient([forecast], outcome, gradient);
        var slope = Parts.Overflow.Tame(gradient[0]);
        var usual = Math.Sqrt(usualSquaredSlope.Value);
        slope = usual > 0 ? Math.Clamp(slope, -Outlier * usual, Outlier * usual) : slope;
        usualSquaredSlope.Add(slope * slope, Memory);
        return usualSquaredSlope.Value > 0 ? -slope / Math.Sqrt(usualSquaredSlope.Value) : 0;
    }
}
