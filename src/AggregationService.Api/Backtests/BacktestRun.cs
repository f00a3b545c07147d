using System.Diagnostics;
using AggregationService.Api.Oracles;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;
using AggregationService.Tables;

namespace AggregationService.Api.Backtests;

/// <summary>The <c>Backtests</c> section of the settings.</summary>
internal sealed record BacktestSettings
{
    /// <summary>The most work for one candidate, as <see cref="Backtest.Try"/> counts it.</summary>
    public long Work { get; init; } = 2_000_000_000;

    /// <summary>The most time for one backtest.</summary>
    public int Seconds { get; init; } = 120;
}

/// <summary>A backtest that is ready to run.</summary>
internal sealed record BacktestJob(
    IReadOnlyList<Step> History,
    Lineup Lineup,
    int Delay,
    int Switches,
    Limits Limits,
    TableReading? Csv
)
{
    public bool LeavesOneOut { get; init; }
}

/// <summary>
/// Runs one backtest on the calling thread. No task gets more than half of the time left, so a slow one costs only its
/// own result.
/// </summary>
internal sealed class BacktestRun(
    BacktestJob job,
    BacktestSettings settings,
    Action<BacktestProgress> report,
    CancellationToken cancellation
)
{
    private readonly long start = Stopwatch.GetTimestamp();

    public BacktestReply Run()
    {
        var backtest = InTime(limit => new Backtest(
            job.History,
            job.Lineup.Shared,
            job.Delay,
            job.Limits,
            limit,
            new SessionMeter(canRepeat: false)
        ));
        var best = InTime(backtest.BestExpert);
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
                omissions.Add(OmissionEntry.Of(expert, trials[0], Try(backtest, candidates[0], without: expert)));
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
        [
            .. from expert in backtest.ExpertScores
            where expert.Value.Rounds > 0
            let mean = expert.Value.Loss / expert.Value.Rounds
            orderby mean
            select new ExpertEntry(
                expert.Key,
                expert.Value.Rounds,
                expert.Value.Loss,
                mean,
                OraclesReply.RootOf(mean, backtest.Reference.Plan.Game.LossName)
            ),
        ];

    private Trial Try(Backtest backtest, Candidate candidate, string? without = null)
    {
        using var meter = new SessionMeter(canRepeat: false);
        try
        {
            meter.ExpectState(candidate.Plan, backtest.Reference.Experts.Count);
            return InTime(limit =>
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
                InTime(limit =>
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

    private T InTime<T>(Func<CancellationToken, T> task)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(
            TimeSpan.FromSeconds(Math.Max(0, settings.Seconds - Stopwatch.GetElapsedTime(start).TotalSeconds) / 2)
        );
        try
        {
            return task(limit.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw RefusalException.TooLarge(
                $"It needs more than its share of the {settings.Seconds} seconds that a backtest "
                    + "may take (Backtests__Seconds); send fewer rounds, experts or configurations."
            );
        }
    }
}
