using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>What a write did, with the session as it left it. Immutable.</summary>
internal sealed record WriteResult(SessionInfo Info, string[] Experts, string[] Features, StepResult[] Steps)
{
    public static WriteResult Of(StoredSession stored, StepResult[] steps) =>
        new(stored.Info, stored.Session.Experts.Names, stored.Session.Features.Names, steps);
}
