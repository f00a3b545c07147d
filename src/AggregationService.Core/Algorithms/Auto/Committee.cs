using AggregationService.Core.Algorithms.Screening;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>The members behind their <see cref="Screen"/>, with their answers to the round in hand.</summary>
internal sealed class Committee(Game game, Screen screen, Learner[] members)
{
    private readonly Combination[] answers = Array.ConvertAll(members, _ => new Combination(game.Size));

    public int Count => members.Length;

    public ReadOnlySpan<int> SetAside => screen.SetAside;

    /// <summary>Asks every member, and returns the round as they saw it.</summary>
    public RoundView Consult(RoundView round)
    {
        screen.Inspect(round);
        var screened = screen.Narrow(round);
        for (var m = 0; m < members.Length; m++)
        {
            answers[m].Begin(screened.Count);
            members[m].Predict(screened, answers[m]);
        }

        return screened;
    }

    public ReadOnlySpan<double> ForecastOf(int member) => answers[member].Forecast;

    /// <summary>The prediction of the first expert who passed the screen.</summary>
    public ReadOnlySpan<double> FirstPrediction(RoundView round) => round.Prediction(screen.PositionOf(0), game.Size);

    /// <summary>The weight that each expert in the whole round has through the members.</summary>
    public void WriteWeights(ReadOnlySpan<double> shares, Span<double> weights)
    {
        weights.Clear();
        for (var m = 0; m < members.Length; m++)
        {
            var memberWeights = answers[m].Weights;
            for (var k = 0; k < memberWeights.Length; k++)
            {
                weights[screen.PositionOf(k)] += shares[m] * memberWeights[k];
            }
        }
    }

    /// <summary>Under the preempt policy, a member takes the offsets of the experts that it follows.</summary>
    public void WriteOffsets(ReadOnlySpan<double> expertOffsets, Span<double> offsets)
    {
        var passed = screen.NarrowOffsets(expertOffsets);
        for (var m = 0; m < members.Length; m++)
        {
            offsets[m] = passed.IsEmpty ? 0 : Lanes.Dot(answers[m].Weights, passed);
        }
    }

    public void Teach(in RoundView round, in Feedback feedback)
    {
        // The outcome may prove a wild prediction right, and then the members should learn from it.
        screen.Learn(round, feedback.Outcome);
        var screened = screen.PassedAll ? round : Consult(round);
        var lesson = screen.Narrow(screened, feedback);
        for (var m = 0; m < members.Length; m++)
        {
            members[m].Update(screened, answers[m], lesson);
        }
    }

    public void Transfer(StateArchive archive)
    {
        screen.Transfer(archive);
        foreach (var member in members)
        {
            member.Transfer(archive);
        }
    }
}
