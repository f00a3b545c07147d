namespace AggregationService.Core.Scoring;

/// <summary>The scores of the last 28 rounds with an outcome.</summary>
/// <param name="Rounds">How many there are: 28, or fewer in a young session.</param>
/// <param name="Loss">The combination's loss.</param>
/// <param name="Mean">The combination against the plain mean.</param>
/// <param name="Errors">Its errors, if it forecasts a point or a median.</param>
/// <param name="BestExpert">
/// The expert against whom the regret is largest, of those in the latest of these rounds who are not retired. Screened
/// predictions are left out. Null where a round has over 256 experts.
/// </param>
/// <param name="BestExpertLoss">That expert's loss.</param>
/// <param name="Regret">The regret against it.</param>
internal sealed record RecentScores(
    int Rounds,
    double Loss,
    RivalScore Mean,
    ErrorScores? Errors = null,
    string? BestExpert = null,
    double? BestExpertLoss = null,
    double? Regret = null
)
{
    /// <summary>The rounds that count as recent.</summary>
    public const int Span = 28;
}
