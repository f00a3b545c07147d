using AggregationService.Core.Algorithms;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A stored or exported configuration has every default of its day filled in. So a member that it lacks did not exist
/// then, and means what the service did at that time, which may not be today's default.
/// </summary>
internal static class StoredOptions
{
    public static AggregatorOptions Complete(AggregatorOptions stored)
    {
        var parameters = stored.Algorithm?.Parameters.DeepClone().AsObject() ?? [];
        foreach (var parameter in Catalogue.Find(stored.Algorithm?.Name).AllParameters)
        {
            if (parameter.Formerly is not null)
            {
                parameters.TryAdd(parameter.Name, parameter.Formerly.DeepClone());
            }
        }

        return stored with
        {
            Algorithm = new(stored.Algorithm?.Name) { Parameters = parameters },
            IntervalMethod = stored.IntervalMethod
                ?? (stored.Intervals is null or [] ? null : IntervalMethod.RecentError),
        };
    }
}
