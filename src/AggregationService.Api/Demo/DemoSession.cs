using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Demo;

/// <summary>A session of generated data, with the history that it starts from.</summary>
internal sealed record DemoSession(string Id, string Story, AggregatorOptions Options, Func<IEnumerable<Step>> History)
{
    private const string Label = "data";
    private const string Generated = "generated";

    /// <summary>Whether a session is the demo's own, and not a user's that has the same id.</summary>
    public static bool IsGenerated(SessionInfo info) => info.Labels.GetValueOrDefault(Label) == Generated;

    public static Dictionary<string, string> LabelsFor(string story) =>
        new() { [Label] = Generated, ["story"] = story };

    /// <summary>Creates the session with its history in one transaction, unless the id is taken.</summary>
    public Task CreateAsync(SessionDirectory directory, DateTimeOffset now, CancellationToken cancellation) =>
        directory.TryCreateAsync(
            Id,
            new SessionSetup(new SessionPlan(Options, Limits.Default).Options, LabelsFor(Story)),
            session => Batch.ApplyAll(session, [.. History()], now),
            cancellation
        );
}
