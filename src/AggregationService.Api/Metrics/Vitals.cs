using AggregationService.Storage.Panels;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Metrics;

/// <summary>What the metrics say of a session and of a panel alike. A panel is one, however many series it has.</summary>
internal sealed record Vitals
{
    public required string Id { get; init; }

    public required bool IsClosed { get; init; }

    public required long Rounds { get; init; }

    public required long OpenRounds { get; init; }

    public required double Loss { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; init; }

    public required DateTimeOffset? LastOutcomeAt { get; init; }

    public required long RecentRounds { get; init; }

    public required ErrorScores? RecentErrors { get; init; }

    /// <summary>The combination's recent loss over the plain mean's.</summary>
    public required double? RatioToMean { get; init; }

    /// <summary>The same, over the best active expert's.</summary>
    public required double? RatioToBestExpert { get; init; }

    public required IReadOnlyList<string> Screened { get; init; }

    public required IReadOnlyList<string> Missing { get; init; }

    public static Vitals Of(SessionInfo session)
    {
        var summary = session.Summary;
        var recent = summary.Recent;
        return new Vitals
        {
            Id = session.Id,
            IsClosed = summary.IsClosed,
            Rounds = summary.Rounds,
            OpenRounds = session.OpenRounds,
            Loss = summary.Loss,
            CreatedAt = session.CreatedAt,
            UpdatedAt = session.UpdatedAt,
            LastOutcomeAt = summary.LastOutcomeAt,
            RecentRounds = recent?.Rounds ?? 0,
            RecentErrors = recent?.Errors,
            RatioToMean = Ratio(recent?.Mean.Regret, recent?.Mean.Loss),
            RatioToBestExpert = Ratio(recent?.Regret, recent?.BestExpertLoss),
            Screened = summary.Screened,
            Missing = summary.Missing,
        };
    }

    public static Vitals Of(PanelInfo panel)
    {
        var summary = panel.Summary;
        var recent = summary.Recent;
        return new Vitals
        {
            Id = panel.Id,
            IsClosed = panel.Setup.Amendments.IsClosed,
            Rounds = summary.Rounds,
            OpenRounds = summary.OpenRounds,
            Loss = summary.Loss,
            CreatedAt = panel.CreatedAt,
            UpdatedAt = panel.UpdatedAt,
            LastOutcomeAt = panel.LastOutcomeAt,
            RecentRounds = recent?.Rounds ?? 0,
            RecentErrors = recent?.Errors,
            RatioToMean = recent?.Mean.RelativeLoss,
            RatioToBestExpert = recent?.Best?.RelativeLoss,
            Screened = summary.Screened,
            Missing = summary.Missing,
        };
    }

    private static double? Ratio(double? regret, double? rivalLoss) => rivalLoss > 0 ? 1 + (regret / rivalLoss) : null;
}
