using AggregationService.Api.Documentation;
using Microsoft.OpenApi;

namespace AggregationService.Api.Tables;

/// <summary>Tells OpenAPI that a route takes or gives a table.</summary>
internal static class TableRoutes
{
    public const string SessionExample = """
        date,gam,ar,gbm,outcome
        2026-03-10,58200,59900,58900,58350
        2026-03-11,57600,NA,56400,57700
        2026-03-12,57100,57900,56800,56950
        """;

    /// <summary>CSV with this example, or any file: Parquet, a workbook, gzip or zip.</summary>
    public static RouteHandlerBuilder TakesTable(this RouteHandlerBuilder route, string exampleCsv) =>
        route.TakesFile(TableReply.Csv, exampleCsv).TakesFile("application/octet-stream");

    public static RouteHandlerBuilder GivesTable(this RouteHandlerBuilder route) =>
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                var content = operation.Responses?["200"].Content;
                content?.Add(TableReply.Csv, new() { Schema = new OpenApiSchema { Type = JsonSchemaType.String } });
                content?.Add(
                    TableReply.Parquet,
                    new()
                    {
                        Schema = new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" },
                    }
                );
                return Task.CompletedTask;
            }
        );
}
