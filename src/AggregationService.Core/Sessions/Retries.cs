namespace AggregationService.Core.Sessions;

/// <summary>Tells the retry of a round from another round under the same key.</summary>
internal static class Retries
{
    /// <summary>Whether a step has a round's inputs, allowing for the changes made since that was opened.</summary>
    public static bool Repeats(Session session, InputResolver resolver, Step step, Round round)
    {
        if (session.Amendments.Changes.Length > 0 && step.Predictions is { } sent)
        {
            var names = Array.ConvertAll(sent.Names, name =>
                session.Amendments.NameNow(Names.Clean(name, "An expert's name", session.Limits), round.Index)
            );
            step = step with { Predictions = sent with { Names = names } };
        }

        var passedOver = session
            .Amendments.Retired.Concat(session.Amendments.Restored)
            .Where(name => !round.Inputs.Present.Contains(session.Experts.Find(name)))
            .ToHashSet(Names.Comparer);
        step =
            round.Index <= session.Amendments.RelearnedThrough ? step with { Discount = round.Inputs.Discount } : step;
        return round.Inputs.Matches(resolver.Resolve(step, isFirstRound: false, passedOver));
    }
}
