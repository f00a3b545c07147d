using System.Buffers;
using System.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core;

/// <summary>The rules for users' text. Names are matched loosely; keys (session ids, round keys) exactly.</summary>
internal static class Names
{
    /// <summary>Compares names that have been through <see cref="Clean"/>.</summary>
    public static StringComparer Comparer => StringComparer.OrdinalIgnoreCase;

    /// <summary>The name trimmed and in Unicode's composed form.</summary>
    public static string Clean(string? name, string what, Limits limits)
    {
        var trimmed = name?.Trim() ?? "";

        // Only valid text can be normalised, and that may change its length either way: by a factor of four at most.
        if (!Ascii.IsValid(trimmed) && trimmed.Length / 8 <= limits.NameLength)
        {
            CheckText(trimmed, what, Limits.None);
            trimmed = trimmed.Normalize();
        }

        CheckText(trimmed, what, limits);
        return trimmed;
    }

    public static string[] CleanDistinct(IEnumerable<string?> names, string what, Limits limits)
    {
        var seen = new HashSet<string>(Comparer);
        return
        [
            .. names
                .Select(name => Clean(name, what, limits))
                .Select(name => seen.Add(name) ? name : throw Repeated(name, what)),
        ];
    }

    public static RefusalException Repeated(string name, string what) =>
        Invalid($"{what} is given twice: {Quote(name)}. Letter case and surrounding spaces do not tell names apart.");

    public static void CheckKey(string key, string what, Limits limits)
    {
        CheckText(key, what, limits);
        if (key is "." or "..")
        {
            throw Invalid($"{what} cannot be {Quote(key)}, because no URL can carry that.");
        }
    }

    public static void CheckText(string text, string what, Limits limits)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            throw Invalid($"{what} is empty; it needs at least one visible character.");
        }

        var characters = 0;
        for (var rest = text.AsSpan(); !rest.IsEmpty; characters++)
        {
            if (characters == limits.NameLength)
            {
                throw Invalid(
                    $"{what} is longer than {limits.NameLength} characters, which is the limit: {Quote(text)}."
                );
            }

            if (
                Rune.DecodeFromUtf16(rest, out var rune, out var length) != OperationStatus.Done
                || Rune.IsControl(rune)
                || rune.Value is 0xFFFE or 0xFFFF
            )
            {
                throw Invalid($"{what} holds U+{(int)rest[0]:X4}, which is not a printable character.");
            }

            rest = rest[length..];
        }
    }
}
