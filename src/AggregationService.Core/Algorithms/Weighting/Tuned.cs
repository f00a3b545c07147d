using System.Numerics.Tensors;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// Tunes parameters online: runs a learner for each point of a fixed grid, and mixes them by ML-Poly.
/// </summary>
internal sealed class Tuned(Game game, Learner[] candidates) : Learner
{
    private readonly MLPoly mixer = new(game, gradient: true);
    private readonly Combination mixture = new(game.Size);
    private readonly Combination[] answers = Array.ConvertAll(candidates, _ => new Combination(game.Size));
    private readonly int[] everyone = [.. Enumerable.Range(0, candidates.Length)];
    private readonly double[] priors = Array.ConvertAll(candidates, _ => 1.0);
    private readonly double[] forecasts = new double[candidates.Length * game.Size];
    private readonly double[] offsets = new double[candidates.Length];
    private readonly double[] losses = new double[candidates.Length];

    public override Abilities Abilities => candidates[0].Abilities;

    public override void Predict(in RoundView round, Combination combination)
    {
        for (var c = 0; c < candidates.Length; c++)
        {
            answers[c].Begin(round.Count);
            candidates[c].Predict(round, answers[c]);
            answers[c].Forecast.CopyTo(forecasts.AsSpan(c * game.Size));
        }

        mixture.Begin(candidates.Length);
        mixer.Predict(AmongCandidates(round), mixture);
        mixture.Forecast.CopyTo(combination.Forecast);
        var coefficients = combination.WriteCoefficients(answers[0].Coefficients.Length);
        coefficients.Clear();
        combination.Weights.Clear();
        for (var c = 0; c < candidates.Length; c++)
        {
            TensorPrimitives.MultiplyAdd(
                answers[c].Weights,
                mixture.Weights[c],
                combination.Weights,
                combination.Weights
            );
            TensorPrimitives.MultiplyAdd(answers[c].Coefficients, mixture.Weights[c], coefficients, coefficients);
        }
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        for (var c = 0; c < candidates.Length; c++)
        {
            offsets[c] = feedback.Offsets.IsEmpty ? 0 : Lanes.Dot(answers[c].Weights, feedback.Offsets);
            candidates[c].Update(round, answers[c], feedback);
        }

        var view = AmongCandidates(round);
        mixer.Update(
            view,
            mixture,
            new Feedback(game, view, feedback.Outcome, feedback.Offsets.IsEmpty ? [] : offsets, losses)
        );
    }

    public override void Transfer(StateArchive archive)
    {
        mixer.Transfer(archive);
        foreach (var candidate in candidates)
        {
            candidate.Transfer(archive);
        }
    }

    public override Theorem Evaluate(Evidence evidence) =>
        Theorem.None("No bound against the experts is proved when parameters are tuned online.");

    private RoundView AmongCandidates(RoundView round) =>
        round with
        {
            Present = everyone,
            Predictions = forecasts,
            Priors = priors,
        };
}
