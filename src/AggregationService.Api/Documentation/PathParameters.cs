using Microsoft.OpenApi;

namespace AggregationService.Api.Documentation;

/// <summary>
/// What the parameters in paths mean. The feature that owns a path says so once, for all routes beneath it.
/// </summary>
internal sealed class PathParameters
{
    private readonly Dictionary<string, (string Description, string Example)> byPath = new(StringComparer.Ordinal);

    /// <param name="path">The path up to and with the parameter, such as <c>/v1/sessions/{id}</c>.</param>
    public static void Describe(IEndpointRouteBuilder routes, string path, string description, string example) =>
        routes.ServiceProvider.GetRequiredService<PathParameters>().byPath[path] = (description, example);

    public void AddTo(OpenApiOperation operation, string route)
    {
        foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
        {
            var placeholder = $"{{{parameter.Name}}}";
            var path = route.Split(placeholder)[0] + placeholder;
            if (parameter.In == ParameterLocation.Path && byPath.TryGetValue(path, out var notes))
            {
                parameter.Description = notes.Description;
                parameter.Example = notes.Example;
            }
        }
    }
}
