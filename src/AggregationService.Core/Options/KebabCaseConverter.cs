using System.Text.Json;
using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>Reads and writes an enum as its name in kebab case; a wrong name is answered with the right ones.</summary>
internal sealed class KebabCaseConverter<T> : JsonConverter<T>
    where T : struct, Enum
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var text = reader.TokenType == JsonTokenType.String ? reader.GetString() : null;
        foreach (var value in Enum.GetValues<T>())
        {
            if (value.Spelled() == text)
            {
                return value;
            }
        }

        var given = text is null ? "It" : RefusalException.Quote(text);
        throw new JsonException($"{given} is not one of {Spelling.List(Enum.GetValues<T>())}.");
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.Spelled());
}

/// <summary>Enums as users write them.</summary>
internal static class Spelling
{
    public static string Spelled<T>(this T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string List<T>(IEnumerable<T> values)
        where T : struct, Enum => string.Join(", ", values.Select(Spelled));
}
