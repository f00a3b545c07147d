using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace AggregationService.Api.Documentation;

/// <summary>
/// Says of each member whether it is always there and whether it can be null, as the service writes it. The generator
/// goes by constructors and setters, which would leave a generated client with everything optional.
/// </summary>
internal sealed class SchemaMembers
{
    private readonly ConcurrentDictionary<string, JsonTypeInfo> types = new(StringComparer.Ordinal);

    /// <summary>The name of a type's schema; null where it stands inline, as "any value" does.</summary>
    public string? NameOf(JsonTypeInfo type)
    {
        var name =
            type.Type == typeof(System.Text.Json.Nodes.JsonNode)
                ? null
                : OpenApiOptions.CreateDefaultSchemaReferenceId(type);
        if (name is not null)
        {
            types[name] = type.Options.GetTypeInfo(Nullable.GetUnderlyingType(type.Type) ?? type.Type);
        }

        return name;
    }

    public Task DescribeAsync(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken cancellation
    )
    {
        foreach (var (name, type) in types)
        {
            if (
                document.Components?.Schemas?.TryGetValue(name, out var component) == true
                && component is OpenApiSchema schema
            )
            {
                Describe(schema, type, document);
            }
        }

        return Task.CompletedTask;
    }

    private void Describe(OpenApiSchema schema, JsonTypeInfo type, OpenApiDocument document)
    {
        var nullability = new NullabilityInfoContext();
        var required = new HashSet<string>(StringComparer.Ordinal);
        var alwaysThere = type.Type.GetCustomAttribute<AlwaysThereAttribute>()?.Members ?? [];
        var isRequest = type.Type.Name.EndsWith("Request", StringComparison.Ordinal);
        foreach (var property in type.Properties)
        {
            if (
                schema.Properties?.TryGetValue(property.Name, out var member) == true
                && property.AttributeProvider is PropertyInfo source
            )
            {
                var isNullable = nullability.Create(source).ReadState != NullabilityState.NotNull;
                var isWrittenAsNull = isNullable && !isRequest && property.ShouldSerialize?.Invoke(type, null) == true;
                var memberType = type.Options.GetTypeInfo(property.PropertyType);
                member =
                    member is OpenApiSchema { OneOf: not [{ Type: JsonSchemaType.Null }, _] }
                    && Reference(memberType, document) is { } named
                        ? named
                        : WithoutNull(member);
                DescribeElements(member, memberType, document);
                schema.Properties[property.Name] = isWrittenAsNull ? WithNull(member) : member;
                if (isWrittenAsNull || (!isNullable && !isRequest) || alwaysThere.Contains(property.Name))
                {
                    required.Add(property.Name);
                }
            }
        }

        schema.Required = required;
    }

    /// <summary>
    /// The generator leaves out the elements of a list or a map if they have a converter of their own.
    /// </summary>
    private void DescribeElements(IOpenApiSchema? member, JsonTypeInfo type, OpenApiDocument document)
    {
        if (
            member is OpenApiSchema schema
            && type
                is { Kind: JsonTypeInfoKind.Enumerable or JsonTypeInfoKind.Dictionary, ElementType: { } elementType }
        )
        {
            var element = type.Options.GetTypeInfo(elementType);
            var named = Reference(element, document);
            if (type.Kind == JsonTypeInfoKind.Dictionary)
            {
                schema.AdditionalProperties ??= named;
            }
            else
            {
                schema.Items ??= named;
            }

            DescribeElements(schema.AdditionalProperties ?? schema.Items, element, document);
        }
    }

    private OpenApiSchemaReference? Reference(JsonTypeInfo type, OpenApiDocument document) =>
        NameOf(type) is { } name && document.Components?.Schemas?.ContainsKey(name) == true
            ? new(name, document)
            : null;

    private static IOpenApiSchema WithoutNull(IOpenApiSchema member)
    {
        if (member is not OpenApiSchema schema)
        {
            return member;
        }

        schema.Type &= ~JsonSchemaType.Null;
        return schema.OneOf is [{ Type: JsonSchemaType.Null }, var value] ? value : schema;
    }

    private static OpenApiSchema WithNull(IOpenApiSchema member)
    {
        if (member is not OpenApiSchema schema)
        {
            return new() { OneOf = [new OpenApiSchema { Type = JsonSchemaType.Null }, member] };
        }

        schema.Type |= JsonSchemaType.Null;
        return schema;
    }
}
