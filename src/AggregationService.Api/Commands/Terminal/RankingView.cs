using AggregationService.Api.Backtests;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Tables.Text;
using Spectre.Console;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>A backtest's result on standard output.</summary>
internal static class RankingView
{
    /// <param name="unsuited">The skipped algorithms that were never for this kind of forecast.</param>
    public static void Show(BacktestReply reply, IReadOnlyList<SkippedCandidate> unsuited)
    {
        if (unsuited.Count > 0)
        {
            var names = string.Join(", ", unsuited.Select(skipped => skipped.Name));
            Remark.Write($"Not for this forecast or loss (--json says why): {names}.");
        }

        foreach (var same in reply.Skipped.Except(unsuited).GroupBy(skipped => skipped.Reason, skipped => skipped.Name))
        {
            Remark.WriteInOptions($"Skipped {string.Join(", ", same)}: {same.Key}");
        }

        var screen = Screens.ForResults();
        screen.WriteLine();
        screen.WriteLine(Heading(reply));
        screen.Write(Ranking(reply));
        if (reply.LeaveOneOut is { } omissions)
        {
            screen.Write(Omissions(omissions));
        }

        screen.Write(new Text(Screens.Printable(Advice.On(reply)), new Style(decoration: Decoration.Bold)));
        screen.WriteLine();
    }

    private static string Heading(BacktestReply reply)
    {
        var models = Prose.Count(reply.Experts.Count, "model");
        var history = reply.Panel is { } panel
            ? $"{Prose.Count(reply.Rounds, "forecast")} of {panel.Series} series from "
                + Prose.Count(panel.Origins, "origin")
            : Prose.Count(reply.Rounds, "round");
        var delay = reply.Delay > 0 ? $", with outcomes {Prose.Count(reply.Delay, "round")} late" : "";
        return $"{models}, scored by {reply.Loss.Spelled()} loss on {history}{delay}.";
    }

    private static Table Ranking(BacktestReply reply)
    {
        var table = NewTable("#", "Algorithm", "Mean loss", "Against the mean", "Against the best model");
        table.Columns[0].RightAligned();
        table.Columns[2].RightAligned();
        foreach (var entry in reply.Ranking)
        {
            table.AddRow(
                new Text($"{entry.Rank}"),
                new Text(Screens.Printable(entry.Name)),
                new Text($"{entry.MeanLoss:G6}"),
                Cell(Standing.Of(entry.Mean)),
                Standing.AgainstBestModel(entry) is { } best ? Cell(best) : Text.Empty
            );
        }

        return table;
    }

    private static Table Omissions(IEnumerable<OmissionEntry> omissions)
    {
        var table = NewTable("Without", "The loss would be");
        foreach (var entry in omissions)
        {
            var change = entry.Rounds == 0 ? new Text("no forecast") : Cell(Standing.Of(entry));
            table.AddRow(new Text(Screens.Printable(entry.Name)), change);
        }

        return table;
    }

    private static Table NewTable(params string[] headers) =>
        new Table().Border(TableBorder.Simple).AddColumns(headers);

    private static Text Cell(Standing standing)
    {
        var colour = standing switch
        {
            { IsLevel: true } or { Verdict: Verdict.Undecided } => Color.Default,
            { Verdict: Verdict.Better } => Color.Green,
            _ => Color.Red,
        };
        return new Text(standing.InBrief(), new Style(colour));
    }
}
