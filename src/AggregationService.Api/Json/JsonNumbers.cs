using System.Text.Json;
using AggregationService.Tables.Text;

namespace AggregationService.Api.Json;

/// <summary>A number as Python and R write one, also where it is missing or not finite.</summary>
internal static class JsonNumbers
{
    /// <summary>NaN for a missing one, an infinity for one that failed, and null for anything else.</summary>
    public static double? Read(ref Utf8JsonReader reader)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.Number:
                return reader.TryGetDouble(out var value) ? value : double.PositiveInfinity;
            case JsonTokenType.Null:
                return double.NaN;
            case JsonTokenType.String:
                var word = reader.GetString();
                return CellWords.IsAbsent(word) ? double.NaN : CellWords.Failure(word);

            // R's NULL is an empty object.
            case JsonTokenType.StartObject:
                return reader.Read() && reader.TokenType == JsonTokenType.EndObject ? double.NaN : null;
            default:
                return null;
        }
    }
}
