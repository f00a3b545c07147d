using System.Text.RegularExpressions;
using AggregationService.Api.Backtests;
using AggregationService.Api.Commands.Input;
using AggregationService.Api.Http;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Panels;
using AggregationService.Tables;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Steps;
using AggregationService.Tables.Writing;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands;

/// <summary>A history that has been played.</summary>
/// <param name="Forecasts">How many will be written.</param>
/// <param name="Write">Writes them in the shape of the history's table, which must still be open.</param>
internal sealed record PlayedHistory(TableReading Reading, int Forecasts, Action<TableWriter> Write)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<RowProblem> Problems { get; init; } = [];
}

/// <summary>What the user asks of a panel besides its configuration.</summary>
/// <param name="Output">The file to write. If it is named as a hub's submission, its date chooses the origin.</param>
internal sealed record PanelChoices(bool IsStrict, bool IsLatestOnly, bool IsHub, string? Output);

/// <summary>Plays a table in a session or a panel that is never stored.</summary>
internal static partial class Combining
{
    public static PlayedHistory OfSeries(BacktestRequest request, StepTable read, CancellationToken cancellation)
    {
        var plan = new SessionPlan(OptionsOf(request, read.Forecast, read.Reading), Unserved.Limits);
        StepResult[] Play(IReadOnlyList<Step> steps) =>
            new Session(plan, Unserved.Limits) { TakesSamples = false, Cancellation = cancellation }.ApplyAll(
                steps,
                now: default
            );

        IReadOnlyList<Step> steps = read.Steps;
        var results = Play(steps);
        var delay = Paging.Within(request.Delay ?? read.Delay, "delay", byDefault: 0, least: 0, most: int.MaxValue);
        if (delay > 0)
        {
            steps = new Timetable(steps, results, delay).Steps;
            results = Play(steps);
        }

        var byRow = steps
            .Zip(results, (step, result) => (Step: step, result.Round.Issued))
            .Where(played => played.Step.Opens)
            .ToDictionary(played => played.Step.Place.GetValueOrDefault().Number, played => played.Issued);
        return new PlayedHistory(read.Reading, byRow.Count, writer =>
            read.WriteAnswer(writer, byRow.GetValueOrDefault, plan.Intervals, withInputs: true, cancellation)
        );
    }

    public static PlayedHistory OfPanel(
        BacktestRequest request,
        PanelReading read,
        PanelChoices choices,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        BacktestJobs.RequireNoDelay(request);
        var times = new PanelOptions { Unit = request.Unit, Lag = request.Lag };
        var plan = new PanelPlan(OptionsOf(request, read.Forecast, read.Reading), times, Unserved.Limits);
        using var overflow = new OverflowFile();
        var pages = new PageBuffer(new MemoryPages(), overflow);
        var panel = new PanelState(plan, pages, Unserved.Limits) { Cancellation = cancellation };
        var result = panel.Play(read.Table, new PlayOptions { IsStrict = choices.IsStrict, Progress = progress });
        var origins = Enumerable
            .Range(0, result.Answers.Rows)
            .Where(result.Answers.IsFirst)
            .CountBy(result.OriginOf)
            .ToDictionary();
        if (origins.Count == 0)
        {
            var cause = result.Problems is [var first, ..] ? $" Row {first.Row}: {first.Detail}" : "";
            throw Invalid($"No row has a forecast.{cause}");
        }

        List<string> notes = [.. result.Notes];
        if (!read.Table.Rows.Any(row => row.Reports))
        {
            notes.Add("There are no outcomes, so nothing was learned; --outcomes names a file of them.");
        }

        var only = ChosenOrigin([.. origins.Keys], choices, notes);
        Issued? Chosen(int row) =>
            result.Answers.IssuedFor(row) is { } issued && (only is null || result.OriginOf(row) == only)
                ? issued
                : null;

        return new PlayedHistory(read.Reading, only is { } origin ? origins[origin] : origins.Values.Sum(), writer =>
            read.WriteAnswer(writer, Chosen, plan.Session.Intervals, withInputs: only is null, cancellation)
        )
        {
            Notes = notes,
            Problems = result.Problems,
        };
    }

    private static AggregatorOptions OptionsOf(BacktestRequest request, ForecastOptions forecast, TableReading reading)
    {
        if (reading.Experts.Contains("combined", Names.Comparer))
        {
            var remedy =
                reading.Layout == "wide" ? "leave it out with --ignore combined" : "name the others with --experts";
            throw Invalid($"The table already has a model called 'combined'; rename it, or {remedy}.");
        }

        var own = request.Configurations is [{ } one] ? one : new();
        return Lineup.Overlay(own, request.ToOptions()) with { Forecast = forecast };
    }

    /// <summary>The one origin to write; null for all.</summary>
    private static Moment? ChosenOrigin(List<Moment> origins, PanelChoices choices, List<string> notes)
    {
        var latest = origins.MaxBy(origin => origin.Instant);
        var named = SubmissionName().Match(Path.GetFileName(choices.Output) ?? "").Groups["date"];
        if (choices.IsLatestOnly)
        {
            notes.Add($"Only the latest origin, {latest}, was written.");
            return latest;
        }

        if (choices.IsHub && named.Success)
        {
            notes.Add($"Only the origin {named.Value} was written, since the file is named as a submission for it.");
            return origins.Cast<Moment?>().FirstOrDefault(origin => origin.ToString() == named.Value)
                ?? throw Invalid(
                    $"The output is named as a submission for {named.Value}, but no forecast has that origin. "
                        + $"The latest is {latest}."
                );
        }

        if (choices.IsHub && origins.Count > 1)
        {
            notes.Add(
                $"All {origins.Count} origins were written. A hub takes one to a file; --latest writes {latest}."
            );
        }

        return null;
    }

    [GeneratedRegex(@"^(?<date>[0-9]{4}-[0-9]{2}-[0-9]{2})-\w+-\w+\.")]
    private static partial Regex SubmissionName();
}
