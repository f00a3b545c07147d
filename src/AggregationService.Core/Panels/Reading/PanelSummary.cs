using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;

namespace AggregationService.Core.Panels.Reading;

/// <summary>A panel's scores over its last 28 scored origins.</summary>
/// <param name="Rounds">The forecasts that have an outcome.</param>
/// <param name="Loss">Their loss.</param>
/// <param name="Mean">The combination against the plain mean.</param>
/// <param name="Median">The combination against the plain median.</param>
/// <param name="Errors">Their errors, for a point or a median.</param>
/// <param name="BestExpert">
/// Of the experts at the latest origin, the one against whom the relative loss is largest.
/// </param>
/// <param name="Best">The combination against that expert, without its screened predictions.</param>
internal sealed record RecentPanelScores(
    long Rounds,
    double Loss,
    RivalScore Mean,
    RivalScore Median,
    ErrorScores? Errors = null,
    string? BestExpert = null,
    RivalScore? Best = null
);

/// <summary>
/// A panel's headline figures. They are stored with each write, so that lists and metrics read no pages.
/// </summary>
internal sealed record PanelSummary
{
    /// <summary>An alert must not miss a model that broke for one night.</summary>
    private const int OriginsWatched = 7;

    /// <summary>Among thousands of series, a few predictions are screened every night without a model being broken.</summary>
    private const double BrokenShare = 0.05;

    public int Series { get; init; }

    public long Origins { get; init; }

    public string? LatestOrigin { get; init; }

    public long Rounds { get; init; }

    public long OpenRounds { get; init; }

    public double Loss { get; init; }

    /// <summary>Null before any outcome.</summary>
    public RecentPanelScores? Recent { get; init; }

    /// <summary>The experts who had 5% or more of their predictions screened at one of the last few origins.</summary>
    public IReadOnlyList<string> Screened { get; init; } = [];

    /// <summary>The experts who are in the window and not retired, but sent nothing at the latest origin.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    public static PanelSummary Of(PanelState panel)
    {
        var ledger = panel.Book.Ledger;
        var whole = ledger.Total(isWindow: false);
        var recent = ScoreView.Of(panel, new ScoreScope(Last: Ledger.WindowLength)).Report();
        var latest = panel.Head.LatestOrigin?.ToString();
        var active = recent.Experts.Where(expert => !expert.Value.Retired).ToList();
        var watched = panel.Book.Origins.LatestFirst(pagesAtOnce: OriginsWatched).Take(OriginsWatched);
        var broken = watched
            .SelectMany(record => record.Experts)
            .Where(sent => sent.Value.Screened > 0 && sent.Value.Screened >= BrokenShare * sent.Value.Forecasts)
            .Select(sent => panel.Head.Experts[sent.Key])
            .ToHashSet();
        return new PanelSummary
        {
            Series = panel.Head.SeriesCount,
            Origins = ledger.Origins,
            LatestOrigin = latest,
            Rounds = whole.Rounds,
            OpenRounds = ledger.Forecasts - whole.Rounds,
            Loss = whole.Loss,
            Recent =
                recent.Rounds == 0 ? null : RecentOf(recent, active.Where(expert => expert.Value.LastRound == latest)),
            Screened = [.. active.Select(expert => expert.Key).Where(broken.Contains)],
            Missing = [.. active.Where(expert => expert.Value.LastRound != latest).Select(expert => expert.Key)],
        };
    }

    private static RecentPanelScores RecentOf(
        PanelReport recent,
        IEnumerable<KeyValuePair<string, ExpertScore>> current
    )
    {
        var scored = current.Where(expert => expert.Value.Standing.Rounds > 0);

        // An expert who lost nothing has no relative loss, and is the best there can be.
        var best = scored
            .OrderByDescending(expert => expert.Value.Standing.RelativeLoss ?? double.MaxValue)
            .FirstOrDefault();
        return new(
            recent.Rounds,
            recent.Loss,
            recent.Mean,
            recent.Median,
            recent.Errors,
            best.Key,
            best.Value?.Standing
        );
    }
}
