using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// A Hedge step, and then w ← share / N + (1 − share) w, so that no expert is ever written off.
/// Herbster and Warmuth, "Tracking the best expert" (1998).
/// </summary>
/// <param name="game">The game that is played.</param>
/// <param name="gradient">Whether regrets are linearised.</param>
/// <param name="eta">The learning rate.</param>
/// <param name="isRelative">
/// Whether that rate is to be divided by the root mean square of the rounds' ranges of regret.
/// </param>
/// <param name="share">The weight that is spread evenly after each round.</param>
internal sealed class FixedShare(Game game, bool gradient, double eta, bool isRelative, double share) : Learner
{
    private static readonly double[] RelativeRates = [0.01, 0.04, 0.16, 0.64, 2.56];
    private static readonly double[] Shares = [0.0001, 0.01, 0.1];

    // ln(w / prior). Those present keep their total weight, so a newcomer's 0 is an average standing.
    private readonly ExpertVector logWeight = new();
    private readonly ExpertVector cumulativeRegret = new();
    private double bound;
    private double squaredRanges;
    private double rounds;
    private Scratch regretScratch;
    private Scratch scoreScratch;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "fixed-share",
            Summary =
                "Exponential weights that keep a share for every expert, and so follow a best expert that changes.",
            Guarantee =
                "With eta and share given, regret is at most (ln N − T ln(1 − "
                + "share + share / N)) / eta + eta Σ range² / 8. Otherwise none.",
            Paper = "Herbster and Warmuth, Tracking the best expert (1998)",
            Parameters =
            [
                Parameter.Positive(
                    "eta",
                    "The learning rate, in the inverse of the loss's unit. Left out, it is tuned online."
                ),
                new(
                    "share",
                    ParameterType.Number,
                    "The weight spread evenly after each round. Left out, it is tuned online."
                )
                {
                    Minimum = 0,
                    Maximum = 1,
                },
                Parameter.Gradient(true),
            ],
            Variants =
            [
                "{}",
                """{"eta": 0.5, "share": 0.05}""",
                """{"eta": 2, "share": 0, "gradient": false}""",
                """{"share": 1}""",
                """{"eta": 1, "perComponent": true}""",
            ],
            Create = Create,
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        combination.Exponential(logWeight.Read(round.Present), round.Discount, round.Priors);
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = regretScratch.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        var least = double.PositiveInfinity;
        foreach (ref var regret in regrets)
        {
            regret = Overflow.Tame(regret);
            least = Math.Min(least, regret);
        }

        var range = Lanes.Max(regrets) - least;
        squaredRanges += range * range;
        rounds++;
        var relativeRate = squaredRanges > 0 ? eta * Math.Sqrt(rounds) / Math.Sqrt(squaredRanges) : 0;
        Step(round, regrets, isRelative ? relativeRate : eta);

        // Hoeffding's lemma bounds the Hedge step; sharing then leaves each expert at least 1 − share + share / N of
        // its weight.
        var entry = rounds == 1 ? Math.Log(Lanes.Sum(round.Priors)) - Math.Log(Lanes.Min(round.Priors)) : 0;
        bound +=
            ((entry - Math.Log(1 - share + (share / round.Count))) / eta)
            + (eta * range * range / 8)
            + Math.Max(Lanes.Dot(combination.Weights, regrets), 0);
        cumulativeRegret.Add(round.Present, regrets);
    }

    public override void Transfer(StateArchive archive)
    {
        logWeight.Transfer(archive);
        cumulativeRegret.Transfer(archive);
        archive.Transfer(ref bound);
        archive.Transfer(ref squaredRanges);
        archive.Transfer(ref rounds);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        game.IsConvex
            ? new Theorem(
                $"Fixed Share against one expert, {Bounds.Derived} after Herbster "
                    + $"and Warmuth (1998){(gradient ? " (linearised regret)" : "")}",
                rounds == 0 ? 0 : Lanes.Max(cumulativeRegret.All),
                bound,
                Departures.RoundWeight | Departures.UnequalPriors | Departures.OutsideRange
            )
            : Theorem.None(Bounds.NoneOnZeroOne);

    private static Learner Create(Game game, Arguments arguments)
    {
        var eta = arguments.Number("eta");
        Learner[] candidates =
        [
            .. from rate in eta is { } given ? [given] : RelativeRates
            from share in arguments.Number("share") is { } given ? [given] : Shares
            select new FixedShare(game, arguments.Flag("gradient"), rate, isRelative: eta is null, share),
        ];
        return candidates is [var only] ? only : new Tuned(game, candidates);
    }

    // The largest term and the logarithm of the sum relative to it, kept apart so that a huge score swallows no digits.
    private static (double Top, double Remainder) LogSumExp(
        ReadOnlySpan<double> scores,
        ReadOnlySpan<double> priors,
        Span<double> memory
    )
    {
        var top = Lanes.Max(scores);
        Lanes.Exp(scores, top, 1, memory);
        return (top, Math.Log(Lanes.Dot(memory, priors)));
    }

    // In logarithms, so that with no share an expert far behind can still come back.
    private void Step(in RoundView round, ReadOnlySpan<double> regrets, double rate)
    {
        logWeight.Scale(round.Discount);
        using var edit = logWeight.Edit(round.Present);
        var scores = edit.Values;
        var memory = scoreScratch.Take(scores.Length);
        var before = LogSumExp(scores, round.Priors, memory);
        for (var k = 0; k < scores.Length; k++)
        {
            scores[k] += rate * regrets[k];
        }

        var after = LogSumExp(scores, round.Priors, memory);
        var logKept = Math.Log(1 - share);
        var logSpread = Math.Log(share) - Math.Log(scores.Length);
        for (var k = 0; k < scores.Length; k++)
        {
            var kept = logKept + (scores[k] - after.Top - after.Remainder);
            var spread = logSpread - Math.Log(round.Priors[k]);
            scores[k] =
                before.Top
                + before.Remainder
                + Math.Max(kept, spread)
                + Math.Log(1 + Math.Exp(-Math.Abs(kept - spread)));
        }
    }
}
