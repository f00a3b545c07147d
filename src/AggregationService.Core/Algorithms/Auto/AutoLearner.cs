using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.Algorithms.Parts.Overflow;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// Consults the <see cref="Recipe"/>'s members, corrects their common error, and lets the <see cref="Judge"/> mix them.
/// The memo holds the delay, each member's forecast as issued, and the corrector's memo.
/// </summary>
internal sealed class AutoLearner : Learner
{
    private const string Source =
        "auto against the best of the learners that it mixes, "
        + $"{Bounds.Derived} after Gaillard, Stoltz and van Erven (2014) (linearised regret)";

    private readonly Game game;
    private readonly Committee committee;
    private readonly Fence fence;
    private readonly Corrector? corrector;
    private readonly Judge judge;
    private readonly double[] shares;
    private readonly double[] regrets;
    private readonly double[] offsets;
    private readonly double[] losses;
    private readonly double[] blend;
    private readonly double[] gradient;
    private long lastLearned;
    private bool wasDelayed;

    public AutoLearner(Game game, Recipe recipe)
    {
        this.game = game;
        committee = new(game, recipe.Screen, recipe.Members);
        var count = committee.Count;
        fence = recipe.Fence;
        corrector = recipe.Corrector;
        judge = new(count, recipe.Refuge);
        shares = new double[count];
        regrets = new double[count];
        offsets = new double[count];
        losses = new double[count];
        blend = new double[game.Size];
        gradient = new double[game.Size];
    }

    /// <summary>Set by a version that learns across a panel's series.</summary>
    public Func<Pool?>? PoolMaker { get; init; }

    private int ForecastsLength => committee.Count * game.Size;

    public override Pool? NewPool() => PoolMaker?.Invoke();

    public override void Predict(in RoundView round, Combination combination)
    {
        var screened = committee.Consult(round);
        combination.WriteScreened(committee.SetAside);
        var memo = combination.WriteMemo(1 + ForecastsLength + (corrector?.MemoLength ?? 0));
        var forecasts = memo.Slice(1, ForecastsLength);
        for (var m = 0; m < committee.Count; m++)
        {
            committee.ForecastOf(m).CopyTo(forecasts[(m * game.Size)..]);
        }

        double delay = Math.Max(round.Index - 1 - lastLearned, 0);
        memo[0] = delay;
        judge.Weigh(delay, shares);
        committee.WriteWeights(shares, combination.Weights);
        if (corrector is not null)
        {
            var correctorMemo = memo[(1 + ForecastsLength)..];
            Blend(forecasts, correctorMemo[..game.Size]);
            Correct(screened, forecasts, corrector.Propose(round.Index, delay, correctorMemo));
        }

        // The intercept is whatever the weights leave unexplained: corrections, the fence, and a median that differs by
        // component.
        Blend(forecasts, blend);
        if (game.Kind != ForecastKind.Binary)
        {
            combination.Mix(round);
            TensorPrimitives.Subtract(blend, combination.Forecast, combination.WriteIntercept());
        }

        blend.CopyTo(combination.Forecast);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var memo = round.Memo.IsEmpty ? combination.Memo : round.Memo;
        JudgeMembers(round, memo.Slice(1, ForecastsLength), feedback);

        // A night without sun says nothing of the errors by day.
        if (!fence.IsSilent || feedback.Outcome.ContainsAnyExcept(0))
        {
            corrector?.Learn(round, memo[(1 + ForecastsLength)..], feedback.Outcome);
            committee.Teach(round, feedback);
        }

        fence.Learn(feedback.Outcome);
        lastLearned = round.Index;
        wasDelayed = wasDelayed || memo[0] > 0;
    }

    public override ReadOnlySpan<double> ReplayedForecast(Combination combination) => blend;

    public override void Transfer(StateArchive archive)
    {
        archive.Transfer(ref lastLearned);
        archive.Transfer(ref wasDelayed);
        fence.Transfer(archive);
        judge.Transfer(archive);
        corrector?.Transfer(archive);
        committee.Transfer(archive);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        if (!game.IsConvex)
        {
            return Theorem.None(Bounds.NoneOnZeroOne);
        }

        var (regret, bound) = judge.Guarantee();
        return new Theorem(
            Source,
            regret,
            bound,
            Departures.Absence
                | Departures.Discount
                | Departures.RoundWeight
                | Departures.UnequalPriors
                | Departures.OutsideRange
        )
        {
            Lapse =
                wasDelayed && !evidence.IsReplay && !evidence.Departures.HasFlag(Departures.Overlap)
                    ? "A forecast was issued while the round before it had no outcome."
                    : null,
        };
    }

    private void Correct(in RoundView screened, Span<double> forecasts, ReadOnlySpan<double> correction)
    {
        fence.Survey(screened);
        for (var m = Recipe.Baselines; m < committee.Count; m++)
        {
            var forecast = forecasts.Slice(m * game.Size, game.Size);
            TensorPrimitives.Add(forecast, correction, forecast);
            fence.Confine(forecast);
        }
    }

    private void Blend(ReadOnlySpan<double> forecasts, Span<double> result)
    {
        for (var i = 0; i < result.Length; i++)
        {
            var sum = 0.0;
            for (var m = 0; m < shares.Length; m++)
            {
                sum += shares[m] * forecasts[(m * result.Length) + i];
            }

            result[i] = sum;
        }
    }

    private void JudgeMembers(in RoundView round, ReadOnlySpan<double> forecasts, in Feedback feedback)
    {
        judge.Weigh(0, shares);
        Blend(forecasts, blend);
        feedback.Gradient(blend, gradient);
        committee.WriteOffsets(feedback.Offsets, offsets);

        // A mean near zero still carries the rounding of its terms, so one of them is counted in its magnitude.
        var term = committee.FirstPrediction(round);
        var sharedOffset = Lanes.Dot(shares, offsets);
        for (var m = 0; m < regrets.Length; m++)
        {
            var regret = round.Weight * Difference(offsets[m], sharedOffset, sharedOffset);
            for (var i = 0; i < blend.Length; i++)
            {
                regret +=
                    gradient[i]
                    * Difference(blend[i], forecasts[(m * blend.Length) + i], Math.Abs(blend[i]) + Math.Abs(term[i]));
            }

            regrets[m] = Tame(regret);
        }

        game.Loss.Values(forecasts, feedback.Outcome, losses);
        var loss = game.Loss.Value(blend, feedback.Outcome);
        var least = Lanes.Min(losses);
        var excess = loss - sharedOffset - (losses[Recipe.MeanMember] - offsets[Recipe.MeanMember]);
        judge.Learn(
            regrets,
            Tame(round.Weight * excess),
            foreseen: loss > least && least >= 0 ? 1 - (least / loss) : 0,
            round.Discount
        );
    }

    private static double Difference(double left, double right, double magnitude) =>
        Math.Abs(left - right) > Recipe.Rounding * Math.Abs(magnitude) ? left - right : 0;
}
