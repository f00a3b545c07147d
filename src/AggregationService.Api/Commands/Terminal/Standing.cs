using AggregationService.Api.Backtests;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>How a candidate's loss stands against a rival's, in the figures that the dashboard shows.</summary>
/// <param name="Change">As a share of the rival's loss, so infinite if that is 0. Below zero is better.</param>
internal readonly record struct Standing(double Change, Verdict Verdict)
{
    private const double LeastShown = 0.0005;

    /// <summary>Past this, a multiple is easier to read than a percentage.</summary>
    private const double MostInPercent = 9;

    public bool IsLevel => Math.Abs(Change) < LeastShown;

    public static Standing Of(RivalScore rival) => Of(rival.RelativeLoss, rival.Regret, rival.Loss, rival.Verdict);

    public static Standing Of(OmissionEntry entry) =>
        Of(entry.RelativeLoss, entry.Regret, entry.Loss - entry.Regret, entry.Verdict);

    /// <summary>Null in a history that has only features.</summary>
    public static Standing? AgainstBestModel(RankingEntry entry) =>
        entry.BestExpert is { } best
            ? Of(entry.RatioToBestExpert ?? best.RelativeLoss, best.Regret, best.Loss, best.Verdict)
            : null;

    /// <summary>For a cell: "-12.3% better".</summary>
    public string InBrief() =>
        this switch
        {
            { IsLevel: true } => "level",
            { Change: double.PositiveInfinity } => Verdict.Spelled(),
            { Change: > MostInPercent } => $"{Change + 1:G3}x {Verdict.Spelled()}",
            _ => $"{Change:+0.0%;-0.0%} {Verdict.Spelled()}",
        };

    /// <summary>For a sentence: "12.3% less than the mean (more than luck)".</summary>
    public string Against(string rival)
    {
        var luck = Verdict == Verdict.Undecided ? "not yet proven" : "more than luck";
        return this switch
        {
            { IsLevel: true } => $"as much as {rival}",
            { Change: > MostInPercent } => $"far more than {rival} ({luck})",
            _ => $"{Math.Abs(Change):0.0%} {(Change < 0 ? "less" : "more")} than {rival} ({luck})",
        };
    }

    private static Standing Of(double? ratio, double regret, double rivalLoss, Verdict verdict) =>
        new((ratio - 1) ?? (regret == 0 ? 0 : regret / Math.Abs(rivalLoss)), verdict);
}
