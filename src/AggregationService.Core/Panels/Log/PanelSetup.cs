using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Log;

/// <summary>How a panel is set up. It is truth, and its JSON is a stored format.</summary>
/// <param name="Current">
/// What it has in common with a session: its options, labels and trimming, as they are now.
/// </param>
/// <param name="Times">Its unit, if that was stated, and its lag.</param>
/// <param name="Amendments">
/// The changes made to it. Their rounds are origins, and its log is rewritten, not reread.
/// </param>
internal sealed record PanelSetup(SessionSetup Current, PanelOptions Times, Amendments Amendments)
{
    public static PanelSetup Of(AggregatorOptions options, PanelOptions times) =>
        new(new SessionSetup(options, new Dictionary<string, string>()), times, Amendments.None);
}
