using System.CommandLine;
using AggregationService.Api.Backtests;
using AggregationService.Api.Commands.Input;
using AggregationService.Api.Commands.Output;
using AggregationService.Api.Commands.Terminal;
using AggregationService.Tables.Steps;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands;

/// <summary>Plays a history with one configuration, and writes its table back with the combined forecasts.</summary>
internal sealed class CombineCommand : Verb
{
    private readonly HistoryFlags history = new();
    private readonly ConfigurationFlags configuration = ConfigurationFlags.ForOne();
    private readonly Option<string> output = new("--output", "-o")
    {
        Description = "Where to write: .csv, .csv.gz or .parquet. Unless given, CSV goes to standard output.",
        HelpName = "file",
    };
    private readonly Option<bool> latest = new("--latest")
    {
        Description = "For a panel: write only the forecasts of the latest origin, as for this week's submission.",
        Arity = ArgumentArity.Zero,
    };
    private readonly Option<bool> strict = new("--strict")
    {
        Description = "For a panel: fail if any row is bad. Otherwise it is named, and left out.",
        Arity = ArgumentArity.Zero,
    };

    public CombineCommand()
        : base(
            "combine",
            "Write a table back with the combined forecast, each made from what was known at the time."
        ) => Takes(history, [output, latest, strict, .. configuration.Options]);

    protected override void Run(ParseResult parsed, CancellationToken cancellation)
    {
        var path = parsed.GetValue(output) is { } given and not "-" ? given : null;
        var request = configuration.Read(parsed);
        using var table = new TableOutput(path, cancellation);
        using var files = history.Open(parsed, path, cancellation);
        if (files.JsonRequest() is not null)
        {
            throw Invalid("The file is a JSON request, but combine needs a table to write back.");
        }

        var choice = new PanelChoices(parsed.GetValue(strict), parsed.GetValue(latest), files.IsHub, path);
        var played = ProgressBar.Show("Reading", bar => Combine(request, files, choice, bar, cancellation));
        table.Write(played.Write);
        new ReadingView(played.Reading).Finish(played.Notes, played.Problems);
        Remark.Write($"Wrote {Prose.Count(played.Forecasts, "combined forecast")} to {path ?? "standard output"}.");
    }

    private static PlayedHistory Combine(
        BacktestRequest request,
        HistoryFiles files,
        PanelChoices choices,
        ProgressBar bar,
        CancellationToken cancellation
    )
    {
        if (files.IsPanel(request))
        {
            var panel = files.ReadPanel(request.PanelTarget() with { IsWholeHistory = false });
            return Combining.OfPanel(request, panel, choices, share => bar.Report("Combining", share), cancellation);
        }

        if (choices.IsLatestOnly)
        {
            throw Invalid(
                "--latest is for a panel, and this table was read as one series; --series none makes it one."
            );
        }

        var hasOutcomes = files.Forecasts.Options.Outcome != "none";
        var target = BacktestJobs.TargetOf(request) with { IsWholeHistory = hasOutcomes };
        return Combining.OfSeries(request, StepReader.Read(files.Forecasts, target, cancellation), cancellation);
    }
}
