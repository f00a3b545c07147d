using System.Diagnostics;
using AggregationService.Api.Oracles;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Panels.Rows;
using AggregationService.Storage.Panels;
using AggregationService.Tables;

namespace AggregationService.Api.Backtests;

/// <summary>A panel's backtest that is ready to run.</summary>
/// <param name="Reading">How its table was read; null for a stored panel.</param>
/// <param name="Notes">What else is to be said of its history.</param>
internal sealed record PanelBacktestJob(
    PanelTable History,
    PanelOptions Times,
    Lineup Lineup,
    Limits Limits,
    TableReading? Reading,
    IReadOnlyList<string> Notes
) : BacktestJob(Lineup, Limits)
{
    public override BacktestReply Run(
        BacktestSettings settings,
        Action<BacktestProgress> report,
        CancellationToken cancellation
    ) => new PanelBacktestRun(this, new TimeShares(settings.Seconds, cancellation), report).Run();
}

/// <summary>Runs one panel's backtest on the calling thread.</summary>
internal sealed class PanelBacktestRun(PanelBacktestJob job, TimeShares time, Action<BacktestProgress> report)
{
    private const string NoOracles = "The oracles are those of one series; backtest one with where= to see them.";

    private static readonly TimeSpan BetweenReports = TimeSpan.FromMilliseconds(500);

    // By then the pace of a run is known well enough to give up on one that cannot finish.
    private static readonly TimeSpan Probation = TimeSpan.FromSeconds(3);

    private readonly PanelBacktest backtest = new(job.History, job.Times, job.Limits);
    private readonly List<SkippedCandidate> skipped = [.. job.Lineup.Skipped];
    private RefusalException? firstRefusal;
    private int done;
    private int total = job.Lineup.Candidates.Count;

    public BacktestReply Run()
    {
        var trials = job.Lineup.Candidates.Select(candidate =>
            Try(candidate.Name, means => backtest.Try(candidate, means))
        );
        var ranked = trials.OfType<PanelTrial>().OrderBy(trial => trial.Scores.Loss).ToList();
        if (ranked is not [var first, ..] || backtest.Frame is not { } frame)
        {
            throw firstRefusal ?? RefusalException.Invalid("No algorithm takes this configuration.");
        }

        var loss = first.Candidate.Plan.Game.LossName;
        var experts = ExpertEntry.Of(first.Scores.Experts, loss);
        var omissions = job.LeavesOneOut ? LeaveOneOut(first, frame, experts) : null;
        var reading = job.Reading is null ? null : job.Reading with { Notes = [.. job.Reading.Notes, .. frame.Notes] };
        return new BacktestReply(
            frame.Rounds,
            first.Scores.OpenRounds,
            Delay: 0,
            loss,
            [.. ranked.Select((trial, place) => Entry(trial, place + 1, first, frame))],
            skipped,
            experts,
            OraclesReply.Missing(frame.Rounds, NoOracles),
            new BacktestSeries(
                [.. frame.Marks.Select(mark => mark.Origin.ToString())],
                [.. frame.Marks.Select(mark => mark.Place + 1L)],
                frame.BestExpertLoss
            ),
            reading,
            omissions
        )
        {
            Panel = new BacktestPanel(
                frame.Series,
                frame.Origins,
                frame.Horizons,
                frame.Unit,
                job.Times.Lag ?? 0,
                job.Notes
            ),
            Table = reading,
            Problems = frame.Problems,
        };
    }

    private static RankingEntry Entry(PanelTrial trial, int rank, PanelTrial first, PanelFrame frame)
    {
        var scores = trial.Scores;
        return new()
        {
            Rank = rank,
            Name = trial.Candidate.Name,
            Algorithm = trial.Candidate.Plan.AlgorithmName,
            Current = trial.Candidate.IsCurrent ? true : null,
            Loss = scores.Loss,
            MeanLoss = scores.MeanLoss,
            Rmse = OraclesReply.RootOf(scores.MeanLoss, trial.Candidate.Plan.Game.LossName),
            RatioToBestExpert =
                scores.Loss / frame.BestExpertLoss?[^1] is { } ratio && double.IsFinite(ratio) ? ratio : null,
            Regret = scores.Regret,
            Errors = scores.Errors,
            Mean = scores.Mean,
            Median = scores.Median,
            BestExpert = scores.BestExpert is { } name ? ExpertVerdict.Of(name, scores.Experts[name]) : null,
            First = rank == 1 ? null : frame.Compare(trial.Profile, first.Profile),
            Intervals = scores.Intervals,
            Configuration = trial.Candidate.Plan.Options,
            CumulativeLoss = trial.CumulativeLoss,
        };
    }

    private List<OmissionEntry> LeaveOneOut(PanelTrial trial, PanelFrame frame, List<ExpertEntry> experts)
    {
        total += experts.Count;
        var omissions = experts.Select(expert => Try($"without {expert.Name}", means => Omit(expert.Name, means)));
        return [.. omissions.OfType<OmissionEntry>().OrderBy(entry => entry.Rounds == 0).ThenBy(entry => entry.Regret)];

        OmissionEntry Omit(string expert, TrialMeans means)
        {
            // Without the only expert there is no table to play.
            var none = trial.Profile with
            {
                Rounds = 0,
                BySeries = [],
                ByOrigin = new double[trial.Profile.ByOrigin.Length],
            };
            var (without, with) =
                experts.Count > 1 ? backtest.TryWithout(expert, trial.Candidate, means) : (none, none);
            return OmissionEntry.Of(expert, frame.Compare(without, with), without.Loss, frame.Rounds);
        }
    }

    /// <summary>Null if the task is refused, or is too slow.</summary>
    private T? Try<T>(string name, Func<TrialMeans, T> task)
        where T : class
    {
        var progress = new BacktestProgress(done, total, name);
        report(progress);
        done++;
        try
        {
            using var overflow = new OverflowFile();
            var watch = Watch(progress, time.Next);
            return time.Run(limit => task(new TrialMeans(overflow, watch, limit)));
        }
        catch (RefusalException refusal)
        {
            firstRefusal ??= refusal;
            skipped.Add(new SkippedCandidate(name, refusal.Message));
            return null;
        }
    }

    private Action<double> Watch(BacktestProgress progress, TimeSpan allowed)
    {
        var clock = Stopwatch.StartNew();
        var lastReport = TimeSpan.Zero;
        return share =>
        {
            if (clock.Elapsed > Probation && clock.Elapsed.TotalSeconds / share > 2 * allowed.TotalSeconds && done > 1)
            {
                throw time.TooSlow();
            }

            if (clock.Elapsed - lastReport > BetweenReports)
            {
                lastReport = clock.Elapsed;
                report(progress with { Share = share });
            }
        };
    }
}
