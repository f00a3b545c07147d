namespace AggregationService.Api.Documentation;

/// <summary>
/// A request body to try. Each feature keeps its own; the first of each route fits those before it on the page.
/// </summary>
internal sealed record Example(string Name, string Summary, string Json);
