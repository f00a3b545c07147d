using AggregationService.Core;
using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Storage.Model;

namespace AggregationService.Storage.Panels;

/// <summary>What is known of a panel without its pages. Immutable.</summary>
internal sealed record PanelInfo(string Id, PanelSetup Setup, PanelSummary Summary, DateTimeOffset CreatedAt)
{
    public DateTimeOffset UpdatedAt { get; init; } = CreatedAt;

    public DateTimeOffset? LastOutcomeAt { get; init; }

    public static RefusalException Missing(string id) =>
        RefusalException.NotFound($"There is no panel {RefusalException.Quote(id)}.");

    public static PanelInfo Of(PanelInfoRow row) =>
        new(row.Id, PanelJson.ReadSetup(row.Setup), PanelJson.ReadSummary(row.Summary), Utc(row.CreatedAt))
        {
            UpdatedAt = Utc(row.UpdatedAt),
            LastOutcomeAt = row.LastOutcomeAt is { } at ? Utc(at) : null,
        };

    /// <summary>Its row, with a new version.</summary>
    public PanelInfoRow ToRow(bool isTrimDue) =>
        new()
        {
            Id = Id,
            Version = Random.Shared.NextInt64(),
            Setup = PanelJson.Print(Setup),
            SearchText = SearchTextOf(string.Join('\n', Setup.Current.Labels.Values.Prepend(Id))),
            Summary = PanelJson.Print(Summary),
            IsTrimDue = isTrimDue,
            CreatedAt = CreatedAt.UtcDateTime,
            UpdatedAt = UpdatedAt.UtcDateTime,
            LastOutcomeAt = LastOutcomeAt?.UtcDateTime,
        };

    public static string SearchTextOf(string text) => text.Normalize().ToUpperInvariant();

    private static DateTimeOffset Utc(DateTime time) => new(time.Ticks, TimeSpan.Zero);
}
