using System.Numerics;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ prior · exp(ηR) at a fixed η, for which R ≤ ln(1/π)/η + η Σₜ Σₖ wₖ·lossₖ². On the linearised loss it is
/// Exponentiated Gradient. Lecture notes on expert advice and on online convex optimisation; "Hedging bounds" (2018)
/// for the miss loss.
/// </summary>
internal sealed class Hedge(Game game, double learningRate, bool gradient, Lottery? lottery)
    : ExponentialWeights(game, gradient, lottery)
{
    private readonly bool isMiss = game.LossName == LossName.Miss;
    private double gaps;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "hedge",
            Summary =
                "Exponential weights, averaged or sampled. Without a rate or a schedule it tunes the rate online.",
            Guarantee =
                "Regret of order √(T ln N) on any convex loss, and in expectation on any loss when sampled. "
                + "On the miss loss it covers revised outcomes.",
            Paper = $"{Sources.ExpertAdvice}; {Sources.Convex}; {Sources.Revisions}",
            Parameters =
            [
                Parameter.Positive("eta", "A fixed learning rate η, in units of 1 / loss."),
                Parameter.Fraction("beta", "The factor on a weight for each unit of loss: η = −ln β."),
                .. RateSchedule.Parameters,
                Parameter.Gradient(false),
                Parameter.Choice(
                    "mode",
                    "Average the predictions, or draw one expert's.",
                    "average",
                    "average",
                    "sample"
                ),
                Lottery.Seed,
            ],
            Variants =
            [
                "{}",
                """{"eta": 0.5}""",
                """{"beta": 0.8, "gradient": true}""",
                """{"eta": 0.5, "mode": "sample"}""",
                """{"mode": "sample", "seed": 3}""",
                """{"schedule": "horizon", "horizon": 20}""",
                """{"schedule": "doubling"}""",
                """{"schedule": "anytime", "gradient": true}""",
                """{"eta": 0.5, "perComponent": true}""",
            ],
            Create = Create,
        };

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        archive.Transfer(ref gaps);
    }

    protected override double RateOnThePast(in RoundView round) => learningRate * round.Discount;

    protected override void Learn(
        in RoundView round,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> losses,
        double ownLoss
    )
    {
        // Linearised losses have both signs, so their gap is bounded by Hoeffding's lemma instead.
        var spread = IsLinearised ? Lanes.Max(losses) - Lanes.Min(losses) : 0;
        gaps =
            (round.Discount * gaps)
            + (learningRate * (IsLinearised ? spread * spread / 8 : SecondMoment(weights, losses)));
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        if (isMiss && !IsLinearised && !IsSampled && Ledger.HeavyRoundLapse is null)
        {
            return RevisionBounds.Of(evidence, learningRate, Ledger);
        }

        var (regret, surprise) = Ledger.Worst();
        var theorem = Claim(
            IsLinearised ? $"{Sources.Convex}, Exponentiated Gradient" : $"{Sources.ExpertAdvice}, Hedge",
            regret,
            (surprise / learningRate) + gaps
        );

        // At a fixed rate, an absent expert's term of the potential cannot grow.
        return theorem with
        {
            Covers = theorem.Covers | Departures.Absence,
        };
    }

    private static Learner Create(Game game, Arguments arguments)
    {
        arguments.RefuseTogether("eta", "beta", arguments.Has("schedule") ? "schedule" : "horizon");
        var gradient = arguments.Flag("gradient");
        var isSampled = arguments.Choice("mode") == "sample";
        if (isSampled ? gradient : arguments.Has(Lottery.Seed.Name))
        {
            throw Invalid(
                isSampled
                    ? "algorithm.gradient competes with mixtures, which one drawn expert cannot match; "
                        + "use mode \"average\", or leave gradient out."
                    : "algorithm.seed belongs to mode \"sample\"; choose that mode, or leave the seed out."
            );
        }

        var lottery = isSampled ? Lottery.From(arguments) : null;
        var rate = arguments.Number("beta") is { } beta ? -Math.Log(beta) : arguments.Number("eta");
        if (rate is { } fixedRate)
        {
            return new Hedge(game, fixedRate, gradient, lottery);
        }

        return RateSchedule.From(arguments) is { } schedule
            ? new ScheduledHedge(game, schedule, gradient, lottery)
            : new AdaHedge(game, gradient, lottery);
    }

    private static double SecondMoment(ReadOnlySpan<double> weights, ReadOnlySpan<double> losses)
    {
        var sums = Vector<double>.Zero;
        var weightLanes = Lanes.Of(weights);
        var lossLanes = Lanes.Of(losses)[..weightLanes.Length];
        for (var i = 0; i < weightLanes.Length; i++)
        {
            sums += weightLanes[i] * lossLanes[i] * lossLanes[i];
        }

        var sum = Vector.Sum(sums);
        for (var k = Lanes.TailOf(weights.Length); k < weights.Length; k++)
        {
            sum += weights[k] * losses[k] * losses[k];
        }

        return sum;
    }
}
