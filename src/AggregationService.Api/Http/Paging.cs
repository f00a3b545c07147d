using System.Buffers.Text;
using System.Text;

namespace AggregationService.Api.Http;

/// <summary>The query parameters that lists share.</summary>
internal static class Paging
{
    public static int Limit(int? limit) => Within(limit, "limit", byDefault: 100, least: 1, most: 1000);

    public static int Within(int? value, string name, int byDefault, int least, int most) =>
        value < least || value > most
            ? throw RefusalException.Invalid($"{name} must lie between {least} and {most}.")
            : value ?? byDefault;

    public static string? OneOf(string? value, string name, params string[] choices) =>
        value is null || choices.Contains(value)
            ? value
            : throw RefusalException.Invalid($"{name} must be one of {string.Join(", ", choices)}.");

    public static string CursorAfter(string id) => Base64Url.EncodeToString(Encoding.UTF8.GetBytes(id));

    public static string IdIn(string cursor) =>
        Base64Url.IsValid(cursor) ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(cursor)) : throw BadCursor();

    public static RefusalException BadCursor() =>
        RefusalException.Invalid("cursor is not one that this list gave out; send the value of next as it came.");
}
