using System.Numerics;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// w ∝ max(R, 0) / (Σr² + B), with B the largest r² of any expert so far; equal weights if nobody present has R &gt; 0.
/// Gaillard, Stoltz and van Erven, "A second-order bound with excess losses" (2014).
/// </summary>
/// <remarks>
/// With η = 1 / (Σr² + B), which never grows, a round adds at most Σ η r² + 2 Σ η R⁺ r to Σ η (R⁺)², and the weights keep
/// the second sum from being positive. The potential adds up those steps, so every R is at most √(potential / η).
/// </remarks>
internal sealed class MLPoly(Game game, bool gradient) : Learner
{
    private const double LeastSquare = 1e-300;

    private readonly ExpertVector cumulativeRegret = new(),
        squaredRegret = new();
    private double largestSquare,
        potential;
    private Scratch learningRates,
        roundRegrets;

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
        var weights = combination.Weights;
        var rates = learningRates.Take(weights.Length);
        var regrets = cumulativeRegret.Read(round.Present);
        var squares = squaredRegret.Read(round.Present);
        var floor = Floor;
        var weightLanes = Lanes.Of(weights);
        var rateLanes = Lanes.Of(rates)[..weightLanes.Length];
        var regretLanes = Lanes.Of(regrets)[..weightLanes.Length];
        var squareLanes = Lanes.Of(squares)[..weightLanes.Length];
        for (var i = 0; i < weightLanes.Length; i++)
        {
            var rate = rateLanes[i] = Vector<double>.One / (squareLanes[i] + new Vector<double>(floor));
            weightLanes[i] = Vector.MaxNative(regretLanes[i], Vector<double>.Zero) * rate;
        }

        for (var k = Lanes.TailOf(weights.Length); k < weights.Length; k++)
        {
            rates[k] = 1 / (squares[k] + floor);
            weights[k] = Math.Max(regrets[k], 0) * rates[k];
        }

        combination.Normalise();
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var regrets = roundRegrets.Take(round.Count);
        feedback.Regrets(combination, gradient, regrets);
        cumulativeRegret.Scale(round.Discount);
        var (growth, drift, largest) = Accumulate(round.Present, regrets);
        var hasJumped = largest > 4 * largestSquare;
        largestSquare = Math.Max(largestSquare, largest);

        // Rates from before a jump in scale would make the step useless as a bound, so the sum itself is taken instead.
        potential = hasJumped
            ? ExactPotential()
            : (round.Discount * round.Discount * potential) + growth + (2 * Math.Max(drift, 0));
    }

    public override void Transfer(StateArchive archive)
    {
        cumulativeRegret.Transfer(archive);
        squaredRegret.Transfer(archive);
        archive.Transfer(ref largestSquare);
        archive.Transfer(ref potential);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        game.IsConvex
            ? new Theorem(
                $"ML-Poly's potential, {Bounds.Derived} after Gaillard, Stoltz and van Erven (2014){(gradient ? " (linearised regret)" : "")}",
                cumulativeRegret.All.IsEmpty ? 0 : Lanes.Max(cumulativeRegret.All),
                squaredRegret.All.IsEmpty
                    ? 0
                    : Math.Sqrt(Math.Max(potential, 1)) * Math.Sqrt(Lanes.Max(squaredRegret.All) + Floor),
                Departures.Absence
                    | Departures.Discount
                    | Departures.RoundWeight
                    | Departures.UnequalPriors
                    | Departures.OutsideRange
            )
            : Theorem.None(Bounds.NoneOnZeroOne);

    // Adds the round to R and Σr² in one pass, and returns Σ η r², Σ η R⁺ r and the largest r².
    private (double Growth, double Drift, double Largest) Accumulate(
        ReadOnlySpan<int> present,
        ReadOnlySpan<double> regrets
    )
    {
        using var sums = cumulativeRegret.Edit(present);
        using var squares = squaredRegret.Edit(present);
        var rates = learningRates.Take(regrets.Length);
        var regretLanes = Lanes.Of(regrets);
        var rateLanes = Lanes.Of(rates)[..regretLanes.Length];
        var sumLanes = Lanes.Of(sums.Values)[..regretLanes.Length];
        var squareLanes = Lanes.Of(squares.Values)[..regretLanes.Length];
        Vector<double> growths = default,
            drifts = default,
            maxima = default;
        for (var i = 0; i < regretLanes.Length; i++)
        {
            var (regret, sum) = (regretLanes[i], sumLanes[i]);
            var (square, step) = (regret * regret, regret * rateLanes[i]);
            growths += step * regret;
            drifts += step * Vector.MaxNative(sum, Vector<double>.Zero);
            maxima = Vector.MaxNative(maxima, square);
            sumLanes[i] = sum + regret;
            squareLanes[i] += square;
        }

        var (growth, drift, largest) = (Vector.Sum(growths), Vector.Sum(drifts), 0.0);
        for (var i = 0; i < Vector<double>.Count; i++)
        {
            largest = double.MaxNative(largest, maxima[i]);
        }

        for (var k = Lanes.TailOf(regrets.Length); k < regrets.Length; k++)
        {
            var (square, step) = (regrets[k] * regrets[k], regrets[k] * rates[k]);
            growth += step * regrets[k];
            drift += step * Math.Max(sums.Values[k], 0);
            largest = double.MaxNative(largest, square);
            sums.Values[k] += regrets[k];
            squares.Values[k] += square;
        }

        return (growth, drift, largest);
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
