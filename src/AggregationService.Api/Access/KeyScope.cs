namespace AggregationService.Api.Access;

/// <summary>
/// The sessions and panels that a request's key reaches: those whose ids start with a prefix. An id in a route's path
/// is checked before the route runs. A route that finds ids anywhere else takes this as a parameter, and asks.
/// </summary>
internal sealed record KeyScope(string Prefix)
{
    public static KeyScope Everything { get; } = new("");

    public static KeyScope Of(HttpContext context) => context.Features.Get<KeyScope>() ?? Everything;

    public static ValueTask<KeyScope?> BindAsync(HttpContext context) => new(Of(context));

    /// <summary>Refuses with 403, whether or not anything has that id.</summary>
    public void Require(string id)
    {
        if (!id.StartsWith(Prefix, StringComparison.Ordinal))
        {
            throw new BadHttpRequestException(
                $"This key reaches only ids that start with {RefusalException.Quote(Prefix)}, "
                    + $"and {RefusalException.Quote(id)} does not.",
                StatusCodes.Status403Forbidden
            );
        }
    }

    /// <summary>
    /// The id of a new session or panel: the one given, once checked, or else a new one within reach.
    /// </summary>
    public string IdFor(string? given, Limits limits)
    {
        var id = given ?? $"{Prefix}{Guid.CreateVersion7():N}";
        Names.CheckKey(id, "id", limits);
        Require(id);
        return id;
    }
}
