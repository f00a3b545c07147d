using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Json;

/// <summary>Turns JSON as programs write it into JSON as the standard has it.</summary>
internal static class JsonText
{
    private static readonly SearchValues<byte> QuoteOrWord = SearchValues.Create("\"NI"u8);

    /// <summary>White space, byte-order marks and the zeros of UTF-16.</summary>
    private static ReadOnlySpan<byte> Padding => [0, 9, 10, 13, 32, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF];

    public static bool StartsObject(ReadOnlySpan<byte> text) => text.TrimStart(Padding) is [(byte)'{', ..];

    /// <summary>Whether it starts an array that could hold rows. A CSV file may start with a bracket too.</summary>
    public static bool StartsArray(ReadOnlySpan<byte> text) =>
        text.TrimStart(Padding) is [(byte)'[', .. var rest]
        && rest.TrimStart(Padding) is [] or [(byte)'{' or (byte)']' or (byte)'[', ..];

    /// <summary>
    /// The text in UTF-8 without a byte-order mark, and with Python's NaN as null and its Infinity as 1e999. It is
    /// copied only if it must change.
    /// </summary>
    public static ReadOnlySpan<byte> Standard(ReadOnlySpan<byte> text) =>
        Mended(text) is { } mended ? mended.Span : text[MarkLength(text)..];

    /// <inheritdoc cref="Standard(ReadOnlySpan{byte})"/>
    public static ReadOnlyMemory<byte> Standard(ReadOnlyMemory<byte> text) =>
        Mended(text.Span) ?? text[MarkLength(text.Span)..];

    public static RefusalException Broken(JsonException failure)
    {
        var cause = failure
            .Message.Split(" LineNumber:")[0]
            .Replace(" Change the reader options.", "", StringComparison.Ordinal);
        return Unreadable(
            $"The body is not valid JSON, at line {failure.LineNumber + 1}, "
                + $"byte {failure.BytePositionInLine + 1}: {(cause.Length > 200 ? cause[..200] : cause)}"
        );
    }

    private static int MarkLength(ReadOnlySpan<byte> utf8) =>
        utf8.StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;

    /// <summary>Null if the text needs no change, beyond losing its mark.</summary>
    private static ReadOnlyMemory<byte>? Mended(ReadOnlySpan<byte> text)
    {
        // Windows tools write UTF-16, which JSON's ASCII start gives away even without a mark.
        var isBigEndian = text is [0xFE, 0xFF, ..] or [0, not 0, ..];
        if (isBigEndian || text is [0xFF, 0xFE, ..] or [not 0, 0, ..])
        {
            var utf8 = Transcode(text, isBigEndian);
            return WithoutWords(utf8.AsSpan(MarkLength(utf8)));
        }

        if (!Utf8.IsValid(text))
        {
            throw NotUnicode();
        }

        if (text.IndexOf("NaN"u8) < 0 && text.IndexOf("Infinity"u8) < 0)
        {
            return null;
        }

        return WithoutWords(text[MarkLength(text)..]);
    }

    private static ReadOnlyMemory<byte> WithoutWords(ReadOnlySpan<byte> text)
    {
        var mended = new ArrayBufferWriter<byte>(text.Length + text.Count("NaN"u8) + 1);
        for (var at = text.IndexOfAny(QuoteOrWord); at >= 0; at = text.IndexOfAny(QuoteOrWord))
        {
            mended.Write(text[..at]);
            text = text[at..];
            if (text.StartsWith("NaN"u8))
            {
                mended.Write("null"u8);
                text = text["NaN".Length..];
            }
            else if (text.StartsWith("Infinity"u8))
            {
                mended.Write("1e999"u8);
                text = text["Infinity".Length..];
            }
            else
            {
                var length = text[0] == '"' ? LengthOfString(text) : 1;
                mended.Write(text[..length]);
                text = text[length..];
            }
        }

        mended.Write(text);
        return mended.WrittenMemory;
    }

    private static int LengthOfString(ReadOnlySpan<byte> text)
    {
        var at = 1;
        while (at < text.Length && text[at] != '"')
        {
            at += text[at] == '\\' ? 2 : 1;
        }

        return Math.Min(at + 1, text.Length);
    }

    private static byte[] Transcode(ReadOnlySpan<byte> text, bool bigEndian)
    {
        try
        {
            var utf16 = new UnicodeEncoding(bigEndian, byteOrderMark: false, throwOnInvalidBytes: true);
            return Encoding.UTF8.GetBytes(utf16.GetString(text));
        }
        catch (DecoderFallbackException)
        {
            throw NotUnicode();
        }
    }

    private static RefusalException NotUnicode() =>
        Unreadable("The body is not valid UTF-8 or UTF-16 text; save it as UTF-8.");
}
