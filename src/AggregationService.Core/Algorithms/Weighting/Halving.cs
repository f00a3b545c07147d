using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Parts;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Weighting;

/// <summary>
/// The majority vote of the experts who have not yet been wrong; a tie is 0. Each mistake removes at least half of
/// them, so there are at most log₂ N while one is left. Then it starts again. Lecture notes on expert advice.
/// </summary>
internal sealed class Halving : ProvenLearner
{
    private readonly ExpertVector wasWrong = new();
    private readonly ExpertVector priors = new();
    private long mistakes;
    private bool restarted;

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "halving",
            Summary = "The majority vote of the experts who have not yet been wrong, for binary outcomes.",
            Guarantee = "At most log₂ N mistakes while one expert has made none.",
            Paper = Sources.ExpertAdvice,
            Create = (game, _) =>
                game.Kind == ForecastKind.Binary
                    ? new Halving()
                    : throw Invalid(
                        "halving counts votes, so it needs forecast.kind \"binary\"; "
                            + $"for a {game.Kind.Spelled()} forecast, use hedge."
                    ),
        };

    // A mistake is for ever, so it cannot fade, count double or be offset.
    public override Abilities Abilities => Abilities.None;

    public override void Predict(in RoundView round, Combination combination)
    {
        var wrong = wasWrong.Read(round.Present);
        var anyLeft = wrong.Contains(0);
        var weights = combination.Weights;
        Span<double> votes = [0, 0];
        for (var k = 0; k < weights.Length; k++)
        {
            weights[k] = anyLeft && wrong[k] != 0 ? 0 : round.Priors[k];
            votes[(int)ZeroOneLoss.Vote(round.Predictions[k])] += weights[k];
        }

        combination.Normalise();
        combination.Forecast[0] = votes[1] > votes[0] ? 1 : 0;
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        var outcome = feedback.Outcome[0];
        mistakes += combination.Forecast[0] == outcome ? 0 : 1;
        using (var wrong = wasWrong.Edit(round.Present))
        using (var known = priors.Edit(round.Present))
        {
            round.Priors.CopyTo(known.Values);
            for (var k = 0; k < round.Count; k++)
            {
                wrong.Values[k] = ZeroOneLoss.Vote(round.Predictions[k]) == outcome ? wrong.Values[k] : 1;
            }
        }

        if (SurvivingPrior() == 0)
        {
            wasWrong.All.Clear();
            restarted = true;
        }
    }

    public override void Transfer(StateArchive archive)
    {
        wasWrong.Transfer(archive);
        priors.Transfer(archive);
        archive.Transfer(ref mistakes);
        archive.Transfer(ref restarted);
    }

    public override Theorem Evaluate(Evidence evidence) =>
        new(
            $"{Sources.ExpertAdvice}, Majority Vote (mistakes)",
            mistakes,
            priors.All.IsEmpty ? 0 : Math.Log2(Lanes.Sum(priors.All) / SurvivingPrior()),
            AnyScaling
        )
        {
            Lapse = restarted ? "Every expert has been wrong, and the theorem needs one who never is." : null,
        };

    /// <summary>The largest prior of an expert who has not been wrong.</summary>
    private double SurvivingPrior()
    {
        var largest = 0.0;
        for (var expert = 0; expert < priors.All.Length; expert++)
        {
            largest = wasWrong[expert] == 0 ? Math.Max(largest, priors[expert]) : largest;
        }

        return largest;
    }
}
