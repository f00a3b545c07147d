using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using MathNet.Numerics;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>
/// Online convex optimisation: the forecast is w·x, the loss is replaced by its tangent g·w, and the subclass moves w.
/// Unless it mixes experts alone, a binary forecast under log loss is the logistic function of w·x.
/// </summary>
/// <param name="game">The game that is played.</param>
/// <param name="configured">The domain; null if the inputs decide it.</param>
internal abstract class GradientLearner(Game game, Domain? configured) : ProvenLearner
{
    // An expert who is certain has infinite log-odds; this is about one in a million.
    private const double LargestLogOdds = 14;

    // The percentage loss of an outcome next to 0 has a slope that an input would take beyond any double.
    private const double Steepest = 1e200;

    private readonly InputLayout layout = new();
    private double[] priors = [];
    private double[] gradientSum = [];
    private double tangentLoss;
    private bool hasFeatures;
    private Scratch start;
    private Scratch point;
    private Scratch gradient;
    private Scratch memory;

    public sealed override Abilities Abilities =>
        Abilities.Discounts
        | Abilities.RoundWeights
        | (game.Shape.IsScalar ? Abilities.Features : 0)
        | (configured is { IsSimplex: false } ? 0 : Abilities.Offsets);

    /// <summary>The domain of the rounds learned so far.</summary>
    protected Domain Domain => DomainFor(hasFeatures);

    /// <summary>The discounted sum of the gradients.</summary>
    protected ReadOnlySpan<double> GradientSum => gradientSum;

    /// <summary>The discounted sum of g·w over the weights played.</summary>
    protected double TangentLoss => tangentLoss;

    public sealed override void Predict(in RoundView round, Combination combination)
    {
        layout.Arrange(round);
        var domain = DomainFor(!round.Features.IsEmpty);
        var origin = start.Take(layout.Size);
        origin.Clear();
        if (domain.IsSimplex)
        {
            priors.CopyTo(origin);
            origin[..layout.FirstExpert].Fill(1);
            Scatter(round.Priors, origin);
            TensorPrimitives.Divide(origin, Lanes.Sum(origin), origin);
        }

        var weights = point.Take(layout.Size);
        Choose(round, domain, origin, weights);
        if (domain.IsSimplex && round.Features.IsEmpty)
        {
            for (var k = 0; k < round.Count; k++)
            {
                combination.Weights[k] = weights[layout.Columns[k]];
            }

            combination.Normalise();
            combination.Average(round);
            return;
        }

        var score = Math.Clamp(
            Lanes.Dot(weights, Inputs(round)),
            -InputLayout.LargestForecast,
            InputLayout.LargestForecast
        );
        combination.Forecast[0] = game.LossName == LossName.Log ? SpecialFunctions.Logistic(score) : score;
        layout.Show(weights, combination);
    }

    public sealed override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        layout.Commit(round);
        hasFeatures = !round.Features.IsEmpty;
        Array.Resize(ref priors, layout.Size);
        Array.Resize(ref gradientSum, layout.Size);
        Scatter(round.Priors, priors);

        var slope = memory.Take(Math.Max(game.Size, round.Count));
        feedback.Gradient(combination.Forecast, slope[..game.Size]);
        var slopes = gradient.Take(layout.Size);
        var shift = 0.0;
        if (Domain.IsSimplex && !hasFeatures)
        {
            // Taking ∇loss(f)·f off every component changes no step on the simplex, and leaves 0 for an absent expert.
            shift = Lanes.Dot(combination.Forecast, slope);
            feedback.LinearisedLosses(combination, slope[..round.Count]);
            slopes.Clear();
            Scatter(slope[..round.Count], slopes);
        }
        else
        {
            var scoreSlope =
                game.LossName == LossName.Log
                    ? round.Weight * (combination.Forecast[0] - feedback.Outcome[0])
                    : slope[0];
            TensorPrimitives.Multiply(Inputs(round), Math.Clamp(scoreSlope, -Steepest, Steepest), slopes);
        }

        var weights = point.Take(layout.Size);
        tangentLoss = (round.Discount * tangentLoss) + Lanes.Dot(slopes, weights);
        TensorPrimitives.MultiplyAdd(gradientSum, round.Discount, slopes, gradientSum);
        Step(round, weights, slopes, shift);
    }

    public override void Transfer(StateArchive archive)
    {
        layout.Transfer(archive);
        archive.Transfer(ref priors);
        archive.Transfer(ref gradientSum);
        archive.Transfer(ref tangentLoss);
        archive.Transfer(ref hasFeatures);
    }

    /// <summary>
    /// The weights of the last step. Newcomers get their starting weights, and on the simplex the others make room.
    /// </summary>
    protected static void Resume(ReadOnlySpan<double> last, ReadOnlySpan<double> start, Span<double> weights)
    {
        start.CopyTo(weights);
        TensorPrimitives.Multiply(last, Math.Max(1 - Lanes.Sum(start[last.Length..]), 0), weights[..last.Length]);
    }

    /// <summary>
    /// Sets the result to from − direction / inverseStep, which stays finite even if the step is infinite.
    /// </summary>
    protected static void Descend(
        ReadOnlySpan<double> from,
        ReadOnlySpan<double> direction,
        double inverseStep,
        Span<double> result
    )
    {
        var divisor = Math.Max(inverseStep, double.Epsilon);
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = from[i] - Math.Clamp(direction[i] / divisor, -Steepest, Steepest);
        }
    }

    /// <summary>
    /// Sets the round's weights, one for each input. The start is the prior on the simplex, and 0 elsewhere.
    /// </summary>
    protected abstract void Choose(in RoundView round, Domain domain, ReadOnlySpan<double> start, Span<double> weights);

    /// <summary>
    /// Learns from the gradient, which it may overwrite. The true gradient is this one plus the shift in every
    /// component.
    /// </summary>
    protected abstract void Step(in RoundView round, ReadOnlySpan<double> weights, Span<double> gradient, double shift);

    /// <summary>A bound on the linearised regret against the best point of the domain.</summary>
    protected Theorem Claim(string algorithm, double bound) =>
        double.IsFinite(Domain.Diameter)
            ? new Theorem(
                $"{Sources.Convex}, {algorithm} (linearised regret)",
                tangentLoss - Domain.Least(gradientSum),
                bound,
                AnyScaling
            )
            : Theorem.None("No bound holds against every linear rule at once; use the domain \"ball\" with a radius.");

    private Domain DomainFor(bool features) => configured ?? (features ? Domain.Unconstrained : Domain.OfMixtures);

    private Span<double> Inputs(in RoundView round)
    {
        var row = layout.Row(round);
        for (var i = layout.FirstExpert; game.LossName == LossName.Log && i < row.Length; i++)
        {
            row[i] = Math.Clamp(Math.Log(row[i] / Math.Max(1 - row[i], 0)), -LargestLogOdds, LargestLogOdds);
        }

        return row;
    }

    private void Scatter(ReadOnlySpan<double> byExpert, Span<double> byColumn)
    {
        var columns = layout.Columns;
        for (var k = 0; k < columns.Length; k++)
        {
            byColumn[columns[k]] = byExpert[k];
        }
    }
}
