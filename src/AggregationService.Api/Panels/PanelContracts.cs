using System.Text.Json.Serialization;
using AggregationService.Api.Documentation;
using AggregationService.Api.Sessions;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Panels;

namespace AggregationService.Api.Panels;

/// <summary>A panel's configuration: a session's, and how it counts time. Every member is optional.</summary>
internal record PanelRequest : SessionRequest
{
    public PanelRequest() { }

    public PanelRequest(PanelInfo info)
        : base(info.Id, info.Setup.Current)
    {
        Unit = info.Setup.Times.Unit;
        Lag = info.Setup.Times.Lag;
    }

    /// <summary>
    /// What horizons are counted in. Left out, the coarsest unit that fits the first table of forecasts.
    /// </summary>
    public TimeUnit? Unit { get; init; }

    /// <summary>
    /// How many units after its target an outcome becomes known, unless it has an asOf. The default is 0.
    /// </summary>
    public int? Lag { get; init; }

    public PanelSetup ToSetup(Limits limits)
    {
        var current = new SessionSetup(
            ToOptions(),
            SessionCreation.CheckLabels(Labels, limits),
            PatchRequest.CheckKeep(Keep)
        );
        return new PanelSetup(current, new PanelOptions { Unit = Unit, Lag = Lag }, Amendments.None);
    }
}

/// <summary>A panel's configuration with every default filled in, and where it stands.</summary>
[AlwaysThere("id", "forecast", "loss", "algorithm", "discount", "revisions", "labels", "lag")]
internal sealed record PanelReply : PanelRequest
{
    internal PanelReply(PanelInfo info, PanelState panel)
        : base(info)
    {
        var head = panel.Head;
        Unit = head.Unit;
        CreatedAt = info.CreatedAt;
        UpdatedAt = info.UpdatedAt;
        Series = head.SeriesCount;
        Horizons = [.. panel.Book.Ledger.Horizons.Keys];
        Origins = info.Summary.Origins;
        LatestOrigin = head.LatestOrigin;
        TrimmedOrigin = head.TrimmedOrigin;
        Rounds = info.Summary.Rounds;
        OpenRounds = info.Summary.OpenRounds;
        Weights = panel
            .Book.LatestWeights()
            .OrderBy(entry => entry.Key)
            .ToDictionary(entry => head.Experts[entry.Key], entry => entry.Value);
        Task = head.Task.Count > 0 ? head.Task : null;
        Retired = info.Setup.Amendments.Retired;
        Closed = info.Setup.Amendments.IsClosed;
        Changes = info.Setup.Amendments.Changes;
        Note = head.RelearnedAfter is { } cut
            ? $"The origins up to {cut} had been trimmed when the learning last changed, "
                + "so it has learned only from later ones."
            : null;
    }

    [JsonPropertyOrder(1)]
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it was last written to.</summary>
    [JsonPropertyOrder(1)]
    public DateTimeOffset UpdatedAt { get; }

    /// <summary>How many series it has.</summary>
    [JsonPropertyOrder(1)]
    public int Series { get; }

    /// <summary>The horizons that have been forecast, in its unit.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<long> Horizons { get; }

    /// <summary>How many origins it has had.</summary>
    [JsonPropertyOrder(1)]
    public long Origins { get; }

    /// <summary>The latest origin. A pipeline that resumes goes on from here.</summary>
    [JsonPropertyOrder(1)]
    public Moment? LatestOrigin { get; }

    /// <summary>The latest origin that was trimmed, if any was.</summary>
    [JsonPropertyOrder(1)]
    public Moment? TrimmedOrigin { get; }

    /// <summary>The forecasts that have an outcome.</summary>
    [JsonPropertyOrder(1)]
    public long Rounds { get; }

    /// <summary>The forecasts that wait for one.</summary>
    [JsonPropertyOrder(1)]
    public long OpenRounds { get; }

    /// <summary>Each expert's mean weight in the forecasts of the latest origin.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyDictionary<string, double> Weights { get; }

    /// <summary>The value that each task column, such as a hub's target, must have in every table.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyDictionary<string, string>? Task { get; }

    /// <summary>The experts whose predictions are passed over.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string> Retired { get; }

    /// <summary>Whether it takes outcomes, but no new forecasts.</summary>
    [JsonPropertyOrder(1)]
    public bool Closed { get; }

    /// <summary>The changes made to it, oldest first. Their rounds are origins.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<Change> Changes { get; }

    /// <summary>What its learners could not see, if they were changed after it was trimmed.</summary>
    [JsonPropertyOrder(1)]
    public string? Note { get; }
}

/// <summary>A page of panels, by id.</summary>
/// <param name="Next">The cursor of the next page; null on the last.</param>
internal sealed record PanelPage(IReadOnlyList<PanelEntry> Panels, string? Next);

/// <summary>A panel with its headline scores.</summary>
internal sealed class PanelEntry(PanelInfo info)
{
    public string Id => info.Id;

    public string Algorithm => info.Setup.Current.Options.Algorithm?.Name ?? "";

    public ForecastKind Kind => info.Setup.Current.Options.Forecast?.Kind ?? ForecastKind.Point;

    public IReadOnlyDictionary<string, string> Labels => info.Setup.Current.Labels;

    /// <summary>Whether it takes outcomes, but no new forecasts.</summary>
    public bool Closed => info.Setup.Amendments.IsClosed;

    public DateTimeOffset CreatedAt => info.CreatedAt;

    /// <summary>When it was last written to.</summary>
    public DateTimeOffset UpdatedAt => info.UpdatedAt;

    public DateTimeOffset? LastOutcomeAt => info.LastOutcomeAt;

    /// <summary>How many series it has.</summary>
    public int Series => info.Summary.Series;

    /// <summary>How many origins it has had.</summary>
    public long Origins => info.Summary.Origins;

    public string? LatestOrigin => info.Summary.LatestOrigin;

    /// <summary>The forecasts that have an outcome.</summary>
    public long Rounds => info.Summary.Rounds;

    /// <summary>The forecasts that wait for one.</summary>
    public long OpenRounds => info.Summary.OpenRounds;

    public double Loss => info.Summary.Loss;

    public double MeanLoss => Loss / Math.Max(Rounds, 1);

    public RecentPanelScores? Recent => info.Summary.Recent;

    /// <summary>The experts who had 5% or more of their predictions screened at one of the last 7 origins.</summary>
    public IReadOnlyList<string> Screened => info.Summary.Screened;

    /// <summary>The experts who took part lately and are not retired, but sent nothing at the latest origin.</summary>
    public IReadOnlyList<string> Missing => info.Summary.Missing;
}
