using AggregationService.Api.Oracles;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;
using AggregationService.Tables;

namespace AggregationService.Api.Backtests;

/// <summary>A backtest of one series that is ready to run.</summary>
internal sealed record SessionBacktestJob(
    IReadOnlyList<Step> History,
    Lineup Lineup,
    int Delay,
    int Switches,
    Limits Limits,
    TableReading? Csv
) : BacktestJob(Lineup, Limits)
{
    public override BacktestReply Run(
        BacktestSettings settings,
        Action<BacktestProgress> report,
        CancellationToken cancellation
    ) => new BacktestRun(this, settings, report, new TimeShares(settings.Seconds, cancellation)).Run();
}

/// <summary>Runs one backtest of one series on the calling thread.</summary>
internal sealed class BacktestRun(
    SessionBacktestJob job,
    BacktestSettings settings,
    Action<BacktestProgress> report,
    TimeShares time
)
{
    public BacktestReply Run()
    {
        var backtest = time.Run(limit => new Backtest(
            job.History,
            job.Lineup.Shared,
            job.Delay,
            job.Limits,
            limit,
            new SessionMeter(canRepeat: false)
        ));
        var best = time.Run(backtest.BestExpert);
        var candidates = job.Lineup.Candidates;
        var reference = backtest.Reference;
        var trials = new List<Trial>();
        var skipped = job.Lineup.Skipped.ToList();
        var leftOut = job.LeavesOneOut ? Experts(backtest).ConvertAll(expert => expert.Name) : [];
        var tasks = candidates.Count + leftOut.Count + 1;
        foreach (var (done, candidate) in candidates.Index())
        {
            report(new BacktestProgress(done, tasks, candidate.Name));
            try
            {
                trials.Add(Try(backtest, candidate));
            }
            catch (RefusalException refusal)
            {
                skipped.Add(new SkippedCandidate(candidate.Name, refusal.Message));
            }
        }

        var omissions = new List<OmissionEntry>();
        foreach (var (done, expert) in leftOut.Index().Where(_ => trials.Count > 0))
        {
            report(new BacktestProgress(candidates.Count + done, tasks, $"without {expert}"));
            try
            {
                var without = Try(backtest, candidates[0], without: expert);
                omissions.Add(
                    OmissionEntry.Of(expert, without.Against(trials[0]), without.Scores.Loss, trials[0].Scores.Rounds)
                );
            }
            catch (RefusalException refusal)
            {
                skipped.Add(new SkippedCandidate($"without {expert}", refusal.Message));
            }
        }

        report(new BacktestProgress(tasks - 1, tasks, "oracles"));
        var loss = reference.Plan.Game.LossName;
        var series = new BacktestSeries(
            [.. backtest.Marks.Select(round => round.Key)],
            [.. backtest.Marks.Select(round => round.Index)],
            best
        );
        var ranked = trials.OrderBy(trial => trial.Scores.Loss).ToList();
        var ranking = ranked.Select(
            (trial, place) =>
                Entry(trial, place + 1, loss, best?[^1]) with
                {
                    First = place == 0 ? null : trial.Against(ranked[0]),
                }
        );
        var open = reference.Log.Count - backtest.Scored.Length;
        return new BacktestReply(
            backtest.Scored.Length,
            open,
            job.Delay,
            loss,
            [.. ranking],
            skipped,
            Experts(backtest),
            Oracles(backtest),
            series,
            job.Csv,
            job.LeavesOneOut ? [.. omissions.OrderBy(entry => entry.Rounds == 0).ThenBy(entry => entry.Regret)] : null
        );
    }

    private static RankingEntry Entry(Trial trial, int rank, LossName loss, double? bestExpertLoss) =>
        new()
        {
            Rank = rank,
            Name = trial.Candidate.Name,
            Algorithm = trial.Candidate.Plan.AlgorithmName,
            Current = trial.Candidate.IsCurrent ? true : null,
            Loss = trial.Scores.Loss,
            MeanLoss = trial.Scores.MeanLoss,
            Rmse = OraclesReply.RootOf(trial.Scores.MeanLoss, loss),
            RatioToBestExpert =
                trial.Scores.Loss / bestExpertLoss is { } ratio && double.IsFinite(ratio) ? ratio : null,
            Regret = trial.Scores.Regret,
            Errors = trial.Scores.Errors,
            Mean = trial.Scores.Mean,
            Median = trial.Scores.Median,
            BestExpert = trial.Scores.BestExpert is { } name
                ? ExpertVerdict.Of(name, trial.Scores.Experts[name])
                : null,
            Intervals = trial.Scores.Intervals,
            Configuration = trial.Candidate.Plan.Options,
            CumulativeLoss = trial.CumulativeLoss,
        };

    private static List<ExpertEntry> Experts(Backtest backtest) =>
        ExpertEntry.Of(backtest.ExpertScores, backtest.Reference.Plan.Game.LossName);

    private Trial Try(Backtest backtest, Candidate candidate, string? without = null)
    {
        using var meter = new SessionMeter(canRepeat: false);
        try
        {
            meter.ExpectState(candidate.Plan, backtest.Reference.Experts.Count);
            return time.Run(limit =>
                without is null
                    ? backtest.Try(candidate, settings.Work, limit, meter)
                    : backtest.TryWithout(without, candidate, settings.Work, limit, meter)
            );
        }
        finally
        {
            meter.ReleaseRounds();
        }
    }

    private OraclesReply Oracles(Backtest backtest)
    {
        var game = backtest.Reference.Plan.Game;
        var experts = backtest.Reference.Experts.Names;
        try
        {
            return OraclesReply.Of(
                time.Run(limit =>
                    Core.Analysis.Hindsight.Oracles.Compute(game, experts.Length, backtest.Scored, job.Switches, limit)
                ),
                experts,
                game.LossName
            );
        }
        catch (RefusalException refusal)
        {
            return OraclesReply.Missing(backtest.Scored.Length, refusal.Message);
        }
    }
}
