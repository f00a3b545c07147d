using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;

namespace AggregationService.Api.Json;

/// <summary>Says in the API's own words what the serializer could not accept.</summary>
internal static partial class JsonFaults
{
    public static string Describe(JsonException failure, JsonTypeInfo root)
    {
        var path = failure.Path?.TrimStart('$').TrimStart('.') ?? "";
        var place = path.Length == 0 ? "The body" : RefusalException.Quote(path);
        var type = root;
        foreach (var name in Segments().Matches(failure.Path ?? "").Select(match => match.Groups["name"].Value))
        {
            var inner =
                type.Kind == JsonTypeInfoKind.Object
                    ? type.Properties.FirstOrDefault(property => property.Name == name)?.PropertyType
                    : type.ElementType;
            if (inner is null && type.Kind == JsonTypeInfoKind.Object)
            {
                return $"{place} is not a known member; "
                    + "here the members are "
                    + $"{string.Join(", ", type.Properties.Select(property => property.Name))}.";
            }

            type = inner is null ? type : root.Options.GetTypeInfo(Nullable.GetUnderlyingType(inner) ?? inner);
        }

        if (
            failure.InnerException is InvalidOperationException { InnerException: System.Text.DecoderFallbackException }
            || failure.InnerException?.Message.Contains("UTF-16", StringComparison.Ordinal) == true
        )
        {
            return $"{place} holds text that is not valid Unicode.";
        }

        if (failure.Message.StartsWith("Duplicate", StringComparison.Ordinal))
        {
            return $"{place} is given twice, or holds a member that is; give each member once.";
        }

        // The serializer's own messages name .NET types; those of our converters are meant for users.
        return failure.Message.StartsWith("The JSON", StringComparison.Ordinal) || failure.InnerException is not null
            ? $"{place} must be {Expectation(type)}."
            : $"{place}: {failure.Message}";
    }

    private static string Expectation(JsonTypeInfo type) =>
        (type.Kind, Type.GetTypeCode(type.Type)) switch
        {
            (JsonTypeInfoKind.Enumerable, _) => "an array",
            (JsonTypeInfoKind.Object or JsonTypeInfoKind.Dictionary, _) => "an object",
            (_, TypeCode.Boolean) => "true or false",
            (_, TypeCode.String) => "a string of valid Unicode",
            (_, TypeCode.Double) => "a finite number",
            (_, TypeCode.Int32 or TypeCode.Int64) when !type.Type.IsEnum => $"a whole number, at most {int.MaxValue}",
            _ => "well formed, with valid Unicode in its text",
        };

    [GeneratedRegex(@"\.(?<name>[^.\[]*)|\['(?<name>.*?)'\]|\[(?<name>\d+)\]", RegexOptions.Singleline)]
    private static partial Regex Segments();
}
