namespace AggregationService.Storage.Model;

/// <summary>
/// The one row that stands for a whole session or panel. Every write to its other rows holds this one.
/// </summary>
internal interface IOwnerRow
{
    string Id { get; }
}
