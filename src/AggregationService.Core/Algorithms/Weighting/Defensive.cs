using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// A forecast that lets no outcome raise Σₖ πₖ Σⱼ exp(jηRₖ − j²ηA/2) / j², with η = 1/√H and A the discounted sum of
/// the rates. Chernov and Zhdanov, Algorithm 5. The paper only shows that one exists. Since exp(xr − x²/2) ≤ 1 +
/// r·sinh(x)·exp(−x²/2) for |r| ≤ 1, the mean is one, when each term of the sum is weighted by sinh(jη)·exp(−j²η²/2).
/// </summary>
internal sealed class Defensive(double largestLoss, double share) : ProvenLearner
{
    // The proof uses only the term j = ⌈√ln(1/ε)⌉ + 1, so the series can stop at 5 for any ε down to exp(−16).
    private const int Terms = 5;
    private const double LeastShare = 1e-6;

    private readonly RegretLedger ledger = new();
    private double discountedRounds;
    private double summedRates;
    private Scratch terms;
    private Scratch sortedPriors;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "defensive",
            Summary =
                "Defensive forecasting for binary and categorical outcomes. "
                + "Its bound does not depend on the number of experts.",
            Guarantee =
                "Discounted regret against the best ε share of the experts at most "
                + "the largest loss times 2√(H ln(1/ε)) + 7√H, for every ε at once.",
            Paper = Sources.Chernov,
            Parameters =
            [
                Parameter.Positive(
                    "epsilon",
                    "The share of the experts that the guarantee is reported against. It changes no forecast.",
                    0.1
                ) with
                {
                    Minimum = LeastShare,
                    ExclusiveMinimum = false,
                    Maximum = 1,
                },
            ],
            Variants = ["{}", """{"epsilon": 0.5}"""],
            Create = Create,
        };

    public override void Predict(in RoundView round, Combination combination)
    {
        var standings = ledger.StandingsOf(round.Present);
        var top = Lanes.Max(standings);
        var rate = 1 / Math.Sqrt((round.Discount * discountedRounds) + 1);
        var rateOnThePast = rate * round.Discount / largestLoss;
        Span<double> logFactors = stackalloc double[Terms];
        for (var j = 1; j <= Terms; j++)
        {
            logFactors[j - 1] =
                (j * rateOnThePast * (ledger.Lead + top))
                - (j * j * rate * ((round.Discount * summedRates) + rate) / 2)
                + Math.Log(Math.Sinh(j * rate) / (j * j));
        }

        var weights = combination.Weights;
        var term = terms.Take(round.Count);
        var largest = Lanes.Max(logFactors);
        weights.Clear();
        for (var j = 1; j <= Terms; j++)
        {
            Lanes.Exp(standings, top, j * rateOnThePast, term);
            TensorPrimitives.MultiplyAdd(term, Math.Exp(logFactors[j - 1] - largest), weights, weights);
        }

        TensorPrimitives.Multiply(weights, round.Priors, weights);
        combination.Normalise();
        combination.Average(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        discountedRounds = (round.Discount * discountedRounds) + 1;
        summedRates = (round.Discount * summedRates) + (1 / Math.Sqrt(discountedRounds));
        ledger.Add(round, feedback.ExpertLosses, feedback.LossOf(combination));
    }

    public override void Transfer(StateArchive archive)
    {
        ledger.Transfer(archive);
        archive.Transfer(ref discountedRounds);
        archive.Transfer(ref summedRates);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var standings = terms.Take(ledger.Standings.Length);
        var priors = sortedPriors.Take(standings.Length);
        ledger.Standings.CopyTo(standings);
        ledger.Priors.CopyTo(priors);
        standings.Sort(priors);
        var wanted = share * Lanes.Sum(priors) * (1 - 1e-12);
        double regret = 0;
        double covered = 0;
        for (var k = standings.Length - 1; k >= 0 && covered < wanted; k--)
        {
            regret = ledger.Lead + standings[k];
            covered += priors[k];
        }

        var bound = largestLoss * Math.Sqrt(discountedRounds) * ((2 * Math.Sqrt(Math.Log(1 / share))) + 7);
        return new Theorem(
            $"Chernov and Zhdanov, Theorem 3, for the best {Show(share)} of the experts",
            regret,
            bound,
            AnyScaling | Departures.Absence
        )
        {
            Lapse = ledger.HeavyRoundLapse,
        };
    }

    private static Defensive Create(Game game, Arguments arguments) =>
        game
            is {
                Kind: ForecastKind.Binary or ForecastKind.Distribution,
                LossName: not (LossName.Log or LossName.ZeroOne),
                LargestLoss: { } largestLoss
            }
            ? new Defensive(largestLoss, arguments.Number("epsilon").GetValueOrDefault())
            : throw Invalid(
                "defensive needs finitely many outcomes and a bounded convex loss: "
                    + "a binary forecast with the square or absolute loss, "
                    + "or a distribution with brier, miss or rps. For other games, use weak-aggregating or adahedge."
            );
}
