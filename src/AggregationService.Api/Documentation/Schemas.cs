using System.Text.Json.Nodes;
using AggregationService.Api.Json;
using AggregationService.Core.Algorithms;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace AggregationService.Api.Documentation;

/// <summary>The schemas of the types that have converters of their own, into which the generator cannot see.</summary>
internal static class Schemas
{
    public static Task DescribeAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;
        if (type.IsEnum)
        {
            schema.Type = JsonSchemaType.String;
            schema.Enum =
            [
                .. Enum.GetNames(type)
                    .Select(JsonNode (name) => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(name)),
            ];
        }
        else if (type == typeof(DateTimeOffset))
        {
            schema.Type = JsonSchemaType.String;
            schema.Format = "date-time";
        }
        else if (context.JsonPropertyInfo?.CustomConverter is KeyConverter)
        {
            schema.Type = JsonSchemaType.String;
        }
        else if (context.JsonPropertyInfo is { Name: "detail" } member && member.DeclaringType == typeof(Http.Problem))
        {
            // Kiota makes this the message of its exception.
            schema.AddExtension("x-ms-primary-error-message", new JsonNodeExtension(true));
        }
        else if (type == typeof(Observation))
        {
            schema.Description =
                "A number; an array, for a vector, quantiles or probabilities; "
                + "or, as the outcome of a distribution with labels, a label.";
            schema.OneOf = [Number(), Numbers(), new OpenApiSchema { Type = JsonSchemaType.String }];
        }
        else if (type == typeof(Core.Panels.Rows.Moment))
        {
            schema.Description = "A date or a time in ISO 8601; or a whole number, in a panel that counts steps.";
            schema.OneOf =
            [
                new OpenApiSchema { Type = JsonSchemaType.String },
                new OpenApiSchema { Type = JsonSchemaType.Integer },
            ];
        }
        else if (type == typeof(NamedValues))
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description =
                "Values by name: a number, an array for a vector, "
                + "quantiles or probabilities, or null for an absent expert.";
            schema.AdditionalProperties = new OpenApiSchema
            {
                OneOf = [Number(), Numbers(), new OpenApiSchema { Type = JsonSchemaType.Null }],
            };
        }
        else if (type == typeof(NamedNumbers))
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description = "A number for each expert or feature, by name.";
            schema.AdditionalProperties = Number();
        }
        else if (type == typeof(AlgorithmOptions))
        {
            DescribeAlgorithms(schema);
        }

        return Task.CompletedTask;
    }

    private static OpenApiSchema Number() => new() { Type = JsonSchemaType.Number, Format = "double" };

    private static OpenApiSchema Numbers() => new() { Type = JsonSchemaType.Array, Items = Number() };

    /// <summary>
    /// One flat object with every algorithm's parameters, which generated clients handle far better than a union.
    /// </summary>
    private static void DescribeAlgorithms(OpenApiSchema schema)
    {
        schema.Type = JsonSchemaType.Object;
        schema.Description =
            "An algorithm's name and its parameters. GET /v1/algorithms gives each one's meaning, bounds and default.";
        schema.Properties = Properties(
            Catalogue.All.SelectMany(algorithm =>
                algorithm.AllParameters.Select(parameter => (algorithm.Name, parameter))
            )
        );
        schema.Properties["name"] = new OpenApiSchema
        {
            Type = JsonSchemaType.String,
            Enum = [.. Catalogue.All.Select(JsonNode (algorithm) => algorithm.Name)],
        };
    }

    private static Dictionary<string, IOpenApiSchema> Properties(
        IEnumerable<(string Owner, Parameter Parameter)> parameters
    ) =>
        parameters
            .GroupBy(entry => entry.Parameter.Name)
            .ToDictionary(
                same => same.Key,
                IOpenApiSchema (same) =>
                {
                    var first = same.First().Parameter;
                    var choices = same.SelectMany(entry => entry.Parameter.Choices ?? [])
                        .Distinct()
                        .Select(JsonNode (choice) => choice)
                        .ToList();
                    return new OpenApiSchema
                    {
                        Type = Enum.Parse<JsonSchemaType>(first.Type.ToString()),
                        Format = first.Type switch
                        {
                            ParameterType.Number => "double",
                            ParameterType.Integer => "int64",
                            _ => null,
                        },
                        Description = string.Join(
                            ' ',
                            same.GroupBy(entry => entry.Parameter.Description, entry => entry.Owner)
                                .Select(owners =>
                                    owners.Count() == Catalogue.All.Count
                                        ? owners.Key
                                        : $"{string.Join(", ", owners)}: {owners.Key}"
                                )
                        ),
                        Enum = choices.Count > 0 ? choices : null,
                        Properties = first.Members is null
                            ? null
                            : Properties(
                                same.SelectMany(entry =>
                                    (entry.Parameter.Members ?? []).Select(member => (entry.Owner, member))
                                )
                            ),
                    };
                }
            );
}
