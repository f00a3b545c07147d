namespace AggregationService.Api.Documentation;

/// <summary>
/// Names the JSON members that OpenAPI calls required although they are nullable in the code: so that their lack gets a
/// clear message, or because a type is shared.
/// </summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class AlwaysThereAttribute(params string[] members) : Attribute
{
    public IReadOnlyList<string> Members => members;
}
