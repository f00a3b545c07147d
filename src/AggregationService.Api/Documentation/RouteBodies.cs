namespace AggregationService.Api.Documentation;

/// <summary>What a route's body may be, beyond its JSON type.</summary>
/// <param name="Examples">JSON bodies to try.</param>
/// <param name="FileType">The media type of a file that it takes.</param>
/// <param name="FileExample">Such a file to try.</param>
internal sealed record BodyNotes(IReadOnlyList<Example> Examples, string? FileType = null, string? FileExample = null);

/// <summary>
/// Routes read their own bodies, for the sake of limits and messages; these tell OpenAPI what they read.
/// </summary>
internal static class RouteBodies
{
    /// <summary>
    /// Keeps routing from refusing a body for its content type, as <c>curl -d</c> would have it. The document leaves it
    /// out.
    /// </summary>
    public const string AnyType = "*/*";

    public static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route, IReadOnlyList<Example> examples)
        where T : notnull => route.Accepts<T>("application/json", AnyType).WithMetadata(new BodyNotes(examples));

    public static RouteHandlerBuilder TakesFile(
        this RouteHandlerBuilder route,
        string mediaType,
        string? example = null
    ) => route.WithMetadata(new BodyNotes([], mediaType, example));
}
