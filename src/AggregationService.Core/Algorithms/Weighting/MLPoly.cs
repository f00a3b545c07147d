using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ max(R, 0) / (Σr² + B), with B the largest r² of any expert so far; equal weights if nobody present has R &gt; 0.
/// Gaillard, Stoltz and van Erven, "A second-order bound with excess losses" (2014).
/// </summary>
/// <remarks>
/// With η = 1 / (Σr² + B), which never grows, a round adds at most Σ η r² + 2 Σ η R⁺ r to Σ η (R⁺)², and the weights
/// keep the second sum from being positive. The potential adds up those steps, so every R is at most √(potential / η).
/// </remarks>
internal sealed class MLPoly(Game game, bool gradient) : Learner
{
    private const double LeastSquare = 1e-300;
    private const string Source = $"ML-Poly, {Bounds.Derived} after Gaillard, Stoltz and van Erven (2014)";
    private const Departures Covered =
        Departures.Absence
        | Departures.Discount
        | Departures.RoundWeight
        | Departures.UnequalPriors
        | Departures.OutsideRange;

    private readonly ExpertVector cumulativeRegret = new();
    private readonly ExpertVector squaredRegret = new();
    private double largestSquare;
    private double potential;
    private Scratch learningRates;
    private Scratch roundRegrets;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "ml-poly",
            Summary = "Polynomial weights with a learning rate for each expert. Needs no tuning.",
            Guarantee =
                "Regret against each expert is of order √(N ln T · Σr²); with gradient, against every fixed mixture.",
            Paper = "Gaillard, Stoltz and van Erven, A second-order bound with excess losses (2014)",
            Parameters = [Parameter.Gradient(true)],
            Variants = ["{}", """{"gradient": false}""", """{"perComponent": true}"""],
            Create = (game, arguments) => new MLPoly(game, arguments.Flag("gradient")),
        };

    private double Floor => Math.Max(largestSquare, LeastSquare);

    // The discount multiplies every R alike, so it cancels in the weights.
    public override void Predict(in RoundView round, Combination combination)
    {
        PolynomialSums.WeighPositiveRegrets(
            cumulativeRegret.Read(round.Present),
            squaredRegret.Read(round.Present),
            Floor,
            learningRates.Take(round.Count),
            combination.Weights
        );
        combination.Normalise();
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = roundRegrets.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        cumulativeRegret.Scale(round.Discount);
        var step = Accumulate(round.Present, regrets);
        var hasJumped = step.LargestSquare > 4 * largestSquare;
        largestSquare = Math.Max(largestSquare, step.LargestSquare);

        // Rates from before a jump in scale would make the step useless as a bound, so the sum itself is taken instead.
        potential = hasJumped
            ? ExactPotential()
            : (round.Discount * round.Discount * potential) + step.Growth + (2 * Math.Max(step.Drift, 0));
    }

    public override void Transfer(StateArchive archive)
    {
        cumulativeRegret.Transfer(archive);
        squaredRegret.Transfer(archive);
        archive.Transfer(ref largestSquare);
        archive.Transfer(ref potential);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        if (!game.IsConvex)
        {
            return Theorem.None(Bounds.NoneOnZeroOne);
        }

        var source = gradient ? $"{Source} (linearised regret)" : Source;
        if (cumulativeRegret.All.IsEmpty)
        {
            return new Theorem(source, 0, 0, Covered);
        }

        var bound = Math.Sqrt(Math.Max(potential, 1)) * Math.Sqrt(Lanes.Max(squaredRegret.All) + Floor);
        return new Theorem(source, Lanes.Max(cumulativeRegret.All), bound, Covered);
    }

    private PotentialStep Accumulate(ReadOnlySpan<int> present, ReadOnlySpan<double> regrets)
    {
        using var sums = cumulativeRegret.Edit(present);
        using var squares = squaredRegret.Edit(present);
        return PolynomialSums.AddRegrets(regrets, learningRates.Take(regrets.Length), sums.Values, squares.Values);
    }

    private double ExactPotential()
    {
        var sum = 0.0;
        for (var expert = 0; expert < cumulativeRegret.All.Length; expert++)
        {
            var regret = Math.Max(cumulativeRegret[expert], 0);
            sum += regret / (squaredRegret[expert] + Floor) * regret;
        }

        return sum;
    }
}
