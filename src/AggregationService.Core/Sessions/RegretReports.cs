using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;

namespace AggregationService.Core.Sessions;

/// <summary>Puts a session's scores into a report with names, for all its rounds or for the latest.</summary>
internal static class RegretReports
{
    public static RegretReport Regret(this Session session)
    {
        var fold = session.Fold;
        var report = Report(session, fold.Scores, fold.Scorecard, Enumerable.Range(0, session.Experts.Count));
        return report with
        {
            Intervals = fold.Intervals.Scores(),
            LatenessCost = fold.LatenessCost,
            Note = session.RelearningNote(),
        };
    }

    /// <summary>
    /// The report on the last so many scored rounds, without the experts who were not in them. It reads those rounds,
    /// and so costs the same however long the log is. The guarantee is still that of the whole session.
    /// </summary>
    public static RegretReport Regret(this Session session, int last)
    {
        var game = session.Plan.Game;
        var position = session.Fold.Position;
        var after = session.Log.BeforeLastScored(position, last);
        var scores = new Scoreboard();
        var scorecard = new Scorecard(game);
        var coverage = new IntervalCoverage(session.Plan.Intervals);

        // Only the fold knows its own forecasts, so it is taken through the window again, unless none ever differed.
        var replay = session.Fold.LatenessCost == 0 ? null : session.FoldBefore(after + 1);
        foreach (var round in session.Log.ReadScored(replay?.Position ?? after, position))
        {
            session.Cancellation.ThrowIfCancellationRequested();
            if (scores.Rounds == 0)
            {
                replay?.ForgetLateness();
            }

            replay?.Apply(round, session.Log.Count);
            if (round.Index > after)
            {
                var (loss, expertLosses) = round.Losses(game);
                scores.Add(round.Inputs.Present, round.Inputs.Discount, loss, expertLosses);
                scorecard.Add(round, loss, expertLosses);
                coverage.Add(round.Issued.Intervals, round.Outcome[0]);
            }
        }

        var present = Enumerable.Range(0, session.Experts.Count).Where(expert => scores.ExpertRounds[expert] > 0);
        var isCutShort = scores.Rounds < Math.Min(last, session.Fold.Scores.Rounds);
        return Report(session, scores, scorecard, present) with
        {
            Intervals = coverage.Scores(),
            LatenessCost = scores.Rounds > 0 ? replay?.LatenessCost ?? 0 : 0,
            Note = isCutShort
                ? $"These scores are of the {scores.Rounds} scored rounds that are kept; the earlier ones were trimmed."
                : null,
        };
    }

    /// <summary>Who has come, gone and been screened, up to the latest round opened.</summary>
    public static RollCall RollCall(this Session session)
    {
        var scored = session.Fold.Scorecard.RollCall;
        if (session.BeforeLatestOpen == session.Log.Count)
        {
            return scored;
        }

        var rollCall = scored.Copy();
        foreach (var round in session.Log.Read(session.BeforeLatestOpen, session.Log.Count))
        {
            session.Log.Remember(round);
            rollCall.Add(new RoundMark(round.Index, round.Key), round.Inputs.Present, round.Issued.Screened);
        }

        return rollCall;
    }

    /// <summary>Says so if the algorithm or the discount was changed after rounds had been trimmed.</summary>
    public static string? RelearningNote(this Session session) =>
        session.Fold.UnseenRounds is > 0 and var unseen
            ? "The algorithm has learned only from the rounds that were kept when it took over; "
                + $"the first {unseen} had been trimmed."
            : null;

    private static RegretReport Report(
        Session session,
        Scoreboard scores,
        Scorecard scorecard,
        IEnumerable<int> experts
    )
    {
        var weights = session.NextRound().Issued.Weights;
        var retired = session.Retired;
        var rollCall = session.RollCall();
        var (regret, best) = scores.Worst(scores.Plain, retired);
        var byExpert = experts.ToDictionary(expert => session.Experts[expert], ScoreOf, Names.Comparer);
        return new RegretReport
        {
            Rounds = scores.Rounds,
            OpenRounds = session.Log.Count - session.Fold.Scores.Rounds,
            Loss = scores.Plain.Loss,
            MeanLoss = scores.Plain.Loss / Math.Max(scores.Rounds, 1),
            Regret = regret,
            BestExpert = session.NameOf(best),
            Errors = scorecard.Comparisons.Errors,
            Mean = scorecard.Comparisons.Mean,
            Median = scorecard.Comparisons.Median,
            Experts = byExpert,
            Guarantee = session.Guarantee(),
            Discounted = scores.Discounted is { } sums ? Discounted(session, scores, sums, byExpert) : null,
        };

        ExpertScore ScoreOf(int expert)
        {
            var record = scorecard.Comparisons.Against(expert);
            var presence = rollCall[expert];
            var hasTakenPart = presence.Last.Index > 0;
            var screenedWhileOpen = presence.Screened - session.Fold.Scorecard.RollCall[expert].Screened;
            return new ExpertScore
            {
                Rounds = record.Rounds,
                Loss = scores.Plain.Losses[expert],
                Regret = scores.Plain.Regrets[expert],
                Weight = weights.ElementAtOrDefault(expert),
                Radius = record.Radius,
                Verdict = record.Verdict,
                Standing = scorecard.Comparisons.StandingOf(expert),
                FirstRound = presence.First.Key,
                LastRound = presence.Last.Key,
                RoundsSinceFirst = hasTakenPart ? session.Log.Count - presence.First.Index + 1 : null,
                AbsentRounds = hasTakenPart ? session.Log.Count - presence.Last.Index : null,
                Screened = scorecard.RollCall[expert].Screened + screenedWhileOpen,
                LastScreened = presence.LastScreened.Key,
                Retired = retired.Contains(expert),
            };
        }
    }

    private static DiscountedScores Discounted(
        Session session,
        Scoreboard scores,
        LossSums sums,
        Dictionary<string, ExpertScore> plain
    )
    {
        var (regret, best) = scores.Worst(sums, session.Retired);
        return new DiscountedScores
        {
            Loss = sums.Loss,
            Regret = regret,
            BestExpert = session.NameOf(best),
            Experts = plain.ToDictionary(entry => entry.Key, entry => ScoreOf(entry.Key, entry.Value), Names.Comparer),
        };

        // The radius belongs to the regret without discounts.
        ExpertScore ScoreOf(string name, ExpertScore score)
        {
            var expert = session.Experts.Find(name);
            return score with { Loss = sums.Losses[expert], Regret = sums.Regrets[expert], Radius = null };
        }
    }
}
