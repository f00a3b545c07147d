using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Screening;

/// <summary>Puts any learner behind a <see cref="BreakScreen"/>.</summary>
internal sealed class ScreenedLearner(Game game, Learner learner) : Learner
{
    private readonly BreakScreen screen = new(game);
    private readonly Combination answer = new(game.Size);
    private bool hasScreened;
    private bool passedAllBeforeOutcome;

    public override Abilities Abilities => learner.Abilities;

    public override void Predict(in RoundView round, Combination combination)
    {
        var passed = Consult(round).Count;
        combination.WriteScreened(screen.SetAside);
        answer.Forecast.CopyTo(combination.Forecast);
        answer.Weights.CopyTo(combination.Weights);
        screen.Widen(combination.Weights);
        answer.Coefficients.CopyTo(combination.WriteCoefficients(answer.Coefficients.Length));
        answer.Memo.CopyTo(combination.WriteMemo(answer.Memo.Length));
        if (!answer.Intercept.IsEmpty)
        {
            answer.Intercept.CopyTo(combination.WriteIntercept());
        }

        for (var i = 0; i < game.Size && !answer.ComponentWeights.IsEmpty; i++)
        {
            var weights = combination.WriteComponentWeights().Slice(i * round.Count, round.Count);
            answer.ComponentWeights.Slice(i * passed, passed).CopyTo(weights);
            screen.Widen(weights);
        }
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        hasScreened |= !screen.PassedAll;
        passedAllBeforeOutcome = screen.PassedAll;

        // The outcome may prove a wild prediction right, and then the learner should learn from it.
        screen.Learn(round, feedback.Outcome);
        var screened = screen.PassedAll ? round : Consult(round);
        learner.Update(screened, answer, screen.Narrow(screened, feedback));
    }

    // Once the screen has seen the outcome, the learner's answer is hindsight, and the one from before must serve.
    public override ReadOnlySpan<double> ReplayedForecast(Combination combination) =>
        passedAllBeforeOutcome ? learner.ReplayedForecast(answer) : combination.Forecast;

    public override void Transfer(StateArchive archive)
    {
        archive.Transfer(ref hasScreened);
        screen.Transfer(archive);
        learner.Transfer(archive);
    }

    public override Theorem Evaluate(Evidence evidence)
    {
        var theorem = learner.Evaluate(evidence);
        return hasScreened && theorem.Lapse is null
            ? theorem with
            {
                Lapse = "The screen set a prediction aside, and the theorem assumes that every one is used.",
            }
            : theorem;
    }

    private RoundView Consult(RoundView round)
    {
        screen.Inspect(round);
        var screened = screen.Narrow(round);
        answer.Begin(screened.Count);
        learner.Predict(screened, answer);
        game.Shape.Finish(answer.Forecast);
        return screened;
    }
}
