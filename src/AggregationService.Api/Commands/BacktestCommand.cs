using System.CommandLine;
using System.Text.Json;
using AggregationService.Api.Backtests;
using AggregationService.Api.Batches;
using AggregationService.Api.Commands.Input;
using AggregationService.Api.Commands.Output;
using AggregationService.Api.Commands.Terminal;
using AggregationService.Api.Dashboard;
using AggregationService.Tables;
using AggregationService.Tables.Steps;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands;

/// <summary>Ranks the algorithms on a history, with the code of <c>POST /v1/backtests</c>.</summary>
internal sealed class BacktestCommand : Verb
{
    // A month, which is about the longest that a timer can wait.
    private const int NoTimeLimit = 30 * 86_400;

    private readonly HistoryFlags history = new();
    private readonly ConfigurationFlags configuration = ConfigurationFlags.ForRanking();
    private readonly Option<bool> json = new("--json")
    {
        Description = "Print the reply of POST /v1/backtests in place of the ranking.",
        Arity = ArgumentArity.Zero,
    };
    private readonly Option<string> report = new("--report")
    {
        Description = "Also write one self-contained page, with charts.",
        HelpName = "file.html",
    };
    private readonly Option<int?> seconds = NumberOptions.Whole(
        "--seconds",
        "Skip the algorithms that would take the whole past this time. There is no limit unless given."
    );

    public BacktestCommand()
        : base("backtest", "Rank the algorithms on a history, and say which to use.") =>
        Takes(history, [json, report, seconds, .. configuration.Options]);

    protected override void Run(ParseResult parsed, CancellationToken cancellation)
    {
        var settings = new BacktestSettings { Work = long.MaxValue, Seconds = parsed.GetValue(seconds) ?? NoTimeLimit };
        if (settings.Seconds is < 1 or > NoTimeLimit)
        {
            throw Invalid($"--seconds must be between 1 and {NoTimeLimit}.");
        }

        var reportPath = parsed.GetValue(report);
        var request = configuration.Read(parsed);
        using var page = reportPath is null ? null : new WholeFile(reportPath, cancellation);
        using var files = history.Open(parsed, reportPath, cancellation);
        var (job, reading) = ProgressBar.Show("Reading", _ =>
            files.JsonRequest() is { } sent
                ? (JobOf(configuration.AddTo(parsed, sent)), null)
                : JobOf(request, files, cancellation)
        );
        var reply = Rank(job, settings, reading, cancellation);
        var replyJson = JsonSerializer.SerializeToUtf8Bytes(reply, Unserved.Json.Options);
        if (page is not null)
        {
            SavedReport.Write(page.Stream, files.Title, Advice.On(reply), replyJson);
            page.Keep();
        }

        if (parsed.GetValue(json))
        {
            using var output = Console.OpenStandardOutput();
            output.Write([.. replyJson, (byte)'\n']);
        }
        else
        {
            RankingView.Show(reply, job.Lineup.Skipped);
        }
    }

    private static BacktestJob JobOf(BacktestRequest sent)
    {
        var steps = StepRequest.Require(sent.Rounds, Unserved.Limits).ConvertAll(step => step.ToStep());
        return BacktestJobs.OfSteps(sent, new(), steps, Unserved.Limits);
    }

    private static (BacktestJob Job, TableReading? Reading) JobOf(
        BacktestRequest request,
        HistoryFiles files,
        CancellationToken cancellation
    )
    {
        if (files.IsPanel(request))
        {
            var panel = files.ReadPanel(request.PanelTarget());
            return (request.JobOf(panel, Unserved.Limits), panel.Reading);
        }

        var series = StepReader.Read(files.Forecasts, BacktestJobs.TargetOf(request), cancellation);
        return (request.JobOf(series, Unserved.Limits), series.Reading);
    }

    private static BacktestReply Rank(
        BacktestJob job,
        BacktestSettings settings,
        TableReading? reading,
        CancellationToken cancellation
    )
    {
        var view = new ReadingView(reading);
        var reply = ProgressBar.Show("Checking", bar => job.Run(settings, step => Tell(bar, step), cancellation));
        if (reply.Ranking.Count == 0)
        {
            throw Invalid($"No algorithm could be run. {reply.Skipped[^1].Name}: {reply.Skipped[^1].Reason}");
        }

        view.Finish(reply.Csv?.Notes ?? [], reply.Problems ?? []);
        return reply;

        void Tell(ProgressBar bar, BacktestProgress step)
        {
            if (step.Done > 0 || step.Share is not null)
            {
                view.Start();
            }

            bar.Report(step.Running, (step.Done + (step.Share ?? 0)) / step.Total);
        }
    }
}
