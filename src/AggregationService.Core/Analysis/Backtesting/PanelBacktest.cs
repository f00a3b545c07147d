using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>How a candidate did on a panel.</summary>
/// <param name="Candidate">The candidate.</param>
/// <param name="Scores">What its panel would report.</param>
/// <param name="CumulativeLoss">Its loss so far, at each of <see cref="PanelFrame.Marks"/>.</param>
/// <param name="Profile">Its losses, for comparing it with another.</param>
internal sealed record PanelTrial(
    Candidate Candidate,
    PanelReport Scores,
    double[] CumulativeLoss,
    LossProfile Profile
);

/// <summary>What a run may use beside the processor.</summary>
/// <param name="Overflow">Where its pages go once they do not fit in memory.</param>
/// <param name="Progress">Told the share of the history that has been played.</param>
/// <param name="Cancellation">Stops it.</param>
internal sealed record TrialMeans(IOverflow? Overflow, Action<double> Progress, CancellationToken Cancellation);

/// <summary>
/// A panel's history, on which candidates are tried. Each plays it in a real panel, so none sees the future.
/// </summary>
internal sealed class PanelBacktest(PanelTable history, PanelOptions times, Limits limits)
{
    private double[] firstLosses = [];

    /// <summary>What the first trial showed of the history itself; null until one has run.</summary>
    public PanelFrame? Frame { get; private set; }

    /// <summary>
    /// A candidate that leaves out a row which the first one forecast is refused, since that would flatter it.
    /// </summary>
    public PanelTrial Try(Candidate candidate, TrialMeans means)
    {
        var (panel, result) = Play(candidate, means);
        var isFirst = Frame is null;
        Frame ??= new PanelFrame(panel, result);
        var losses = Frame.LossesOf(result.Answers);
        var report = ScoreView.Of(panel, new ScoreScope()).Report();
        if (report.Rounds != Frame.Rounds)
        {
            var problem = result.Problems.Except(Frame.Problems).FirstOrDefault();
            throw Invalid($"It does not forecast the same rows as the others. Row {problem?.Row}: {problem?.Detail}");
        }

        firstLosses = isFirst ? losses : firstLosses;
        return new PanelTrial(candidate, report, Frame.Accumulate(losses), Frame.ProfileOf(losses, among: losses));
    }

    /// <summary>The first trial's candidate without one expert, and that trial on the rows which both have.</summary>
    public (LossProfile Without, LossProfile With) TryWithout(string expert, Candidate candidate, TrialMeans means)
    {
        var frame = Frame ?? throw new InvalidOperationException("No trial has run.");
        var (_, result) = Play(candidate, means, retired: expert);
        var losses = frame.LossesOf(result.Answers);
        return (frame.ProfileOf(losses, among: firstLosses), frame.ProfileOf(firstLosses, among: losses));
    }

    private (PanelState Panel, PlayResult Result) Play(Candidate candidate, TrialMeans means, string? retired = null)
    {
        var setup = PanelSetup.Of(candidate.Plan.Options, times) with
        {
            Amendments = Amendments.None with { Retired = retired is null ? [] : [retired] },
        };
        var pages = new PageBuffer(new MemoryPages(), means.Overflow);
        var panel = new PanelState(new PanelPlan(setup, limits), pages, limits) { Cancellation = means.Cancellation };
        var result = panel.Play(history, new PlayOptions { Progress = means.Progress });
        panel.Save();
        return (panel.Reopen(), result);
    }
}
