using System.Text.Json.Nodes;
using AggregationService.Api.Http;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace AggregationService.Api.Documentation;

/// <summary>The OpenAPI document, and Swagger UI over it.</summary>
internal static class OpenApiSetup
{
    private const string KeyScheme = "key";

    private const string Introduction = """
        Combines several models' forecasts into one that keeps learning.

        To play a round, press **Execute** on these in turn. Their examples fit together.

        1. `POST /v1/sessions` creates a session.
        2. `POST /v1/sessions/{id}/rounds` takes the experts' predictions and gives the combined forecast.
        3. `PUT /v1/sessions/{id}/rounds/{round}/outcome` takes the outcome.
        4. `GET /v1/sessions/{id}/regret` gives the scores.

        For many series or horizons, do the same under **Panels**, from the top.

        If the service has keys, enter one under **Authorize** first.
        """;

    // The page leads a newcomer through a round. Any other section follows these.
    private static readonly string[] FirstSections =
    [
        "Sessions",
        "Rounds",
        "Scores",
        "Batches",
        "Panels",
        "Removing panels",
        "Backtests",
        "Algorithms",
        "Moving data",
    ];

    public static void AddDocumentation(this WebApplicationBuilder builder) =>
        builder
            .Services.AddHttpContextAccessor()
            .AddSingleton<PathParameters>()
            .AddOpenApi(options =>
            {
                var members = new SchemaMembers();
                options.CreateSchemaReferenceId = members.NameOf;
                options.AddSchemaTransformer(Schemas.DescribeAsync);
                options.AddOperationTransformer(DescribeOperationAsync);
                options.AddDocumentTransformer(DescribeDocumentAsync);
                options.AddDocumentTransformer(members.DescribeAsync);
            });

    public static void UseSwaggerPage(this WebApplication app) =>
        app.UseSwaggerUI(page =>
        {
            page.SwaggerEndpoint("../openapi/v1.json", "v1");
            page.DocumentTitle = "AggregationService";
            page.EnableTryItOutByDefault();
        });

    public static void MapDocumentation(this WebApplication app) => app.MapOpenApi().AllowAnonymous();

    private static Task DescribeDocumentAsync(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken cancellation
    )
    {
        document.Info = new OpenApiInfo
        {
            Title = "AggregationService",
            Version = "v1",
            Description = Introduction,
        };

        // With no server named, clients use the address that the document came from.
        var prefix = PathPrefix.Of(context.ApplicationServices.GetRequiredService<IHttpContextAccessor>().HttpContext);
        document.Servers = prefix is "" ? [] : [new OpenApiServer { Url = prefix }];
        document.AddComponent<IOpenApiSecurityScheme>(
            KeyScheme,
            new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "bearer",
                Description = "A read key or a write key. A service that has none needs none.",
            }
        );
        PutInReadingOrder(document);
        return Task.CompletedTask;
    }

    /// <summary>By section; within one, routes that take a body come first, and short ones before long.</summary>
    private static void PutInReadingOrder(OpenApiDocument document)
    {
        var paths =
            from path in document.Paths
            let operations = path.Value.Operations?.Values.ToList() ?? []
            let section = operations.FirstOrDefault()?.Tags?.FirstOrDefault()?.Name
            let takesNoBody = operations.TrueForAll(operation => operation.RequestBody is null)
            orderby PlaceOf(section), takesNoBody, path.Key.Length
            select path;
        document.Paths = [];
        foreach (var (route, item) in paths)
        {
            document.Paths.Add(route, item);
        }

        document.Tags = document.Tags?.OrderBy(tag => PlaceOf(tag.Name)).ToHashSet();

        static int PlaceOf(string? section) =>
            Array.IndexOf(FirstSections, section) is >= 0 and var place ? place : FirstSections.Length;
    }

    private static async Task DescribeOperationAsync(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken cancellation
    )
    {
        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        operation.RequestBody?.Content?.Remove(RouteBodies.AnyType);
        foreach (var notes in metadata.OfType<BodyNotes>())
        {
            DescribeBody(operation, notes);
        }

        context
            .ApplicationServices.GetRequiredService<PathParameters>()
            .AddTo(operation, $"/{context.Description.RelativePath}");

        if (!metadata.OfType<IAllowAnonymous>().Any())
        {
            operation.Security = [new() { [new OpenApiSecuritySchemeReference(KeyScheme, context.Document)] = [] }];
        }

        context.Document?.AddComponent<IOpenApiSchema>(
            nameof(Problem),
            await context.GetOrCreateSchemaAsync(typeof(Problem), null, cancellation)
        );
        operation.Responses ??= [];
        operation.Responses["4XX"] = ProblemResponse(
            "Refused; nothing was changed. After 429, send it again.",
            context.Document
        );
        operation.Responses["5XX"] = ProblemResponse(
            "503: the store is away, or cannot write. Send it again after Retry-After.",
            context.Document
        );
    }

    private static OpenApiResponse ProblemResponse(string description, OpenApiDocument? document) =>
        new()
        {
            Description = description,
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [Problem.MediaType] = new() { Schema = new OpenApiSchemaReference(nameof(Problem), document) },
            },
        };

    private static void DescribeBody(OpenApiOperation operation, BodyNotes notes)
    {
        operation.RequestBody ??= new OpenApiRequestBody
        {
            Required = true,
            Content = new Dictionary<string, OpenApiMediaType>(),
        };
        var content = operation.RequestBody.Content;
        if (notes.FileType is not null)
        {
            content?.Add(
                notes.FileType,
                new()
                {
                    Schema = new OpenApiSchema
                    {
                        Type = JsonSchemaType.String,
                        Format = notes.FileExample is null ? "binary" : null,
                    },
                    Example = notes.FileExample,
                }
            );
        }
        else if (content?["application/json"] is { } json)
        {
            json.Examples = notes.Examples.ToDictionary(
                example => example.Name,
                IOpenApiExample (example) =>
                    new OpenApiExample { Summary = example.Summary, Value = JsonNode.Parse(example.Json) }
            );
        }
    }
}
