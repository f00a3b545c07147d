using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Cells;

/// <summary>A file's bytes with their encoding. It is decoded as it is read, so it is never in memory twice.</summary>
internal sealed class CsvText
{
    private const int BufferSize = 8 * 1024;

    private readonly ArraySegment<byte> bytes;

    /// <summary>A byte-order mark decides; then the encoding named; then UTF-16 by its zeros, UTF-8 if valid, and Windows-1252.</summary>
    public CsvText(ReadOnlyMemory<byte> body, string? named)
    {
        (var name, var markLength) = body.Span switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => throw Unreadable(
                "The body is a workbook or a zip archive; save the table as CSV."
            ),
            [0x1F, 0x8B, ..] => throw Unreadable("The body is compressed with gzip; unpack it."),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] => throw Unreadable(
                "The body is a Parquet file; save the table as CSV."
            ),
            [0xEF, 0xBB, 0xBF, ..] => ("utf-8", 3),
            [0xFF, 0xFE, 0, 0, ..] => ("utf-32", 4),
            [0, 0, 0xFE, 0xFF, ..] => ("utf-32BE", 4),
            [0xFF, 0xFE, ..] => ("utf-16", 2),
            [0xFE, 0xFF, ..] => ("utf-16BE", 2),
            _ when named is not null => (named, 0),
            [not 0, 0, ..] => ("utf-16", 0),
            [0, not 0, ..] => ("utf-16BE", 0),
            var text => (Utf8.IsValid(text) ? "utf-8" : CodePageOf(text), 0),
        };
        Encoding = Find(name);
        IsGuessed = named is null && name == "windows-1252";
        bytes = MemoryMarshal.TryGetArray(body[markLength..], out var array) ? array : body[markLength..].ToArray();
    }

    /// <summary>It throws a <see cref="DecoderFallbackException"/> on bytes that it does not allow.</summary>
    public Encoding Encoding { get; }

    /// <summary>Whether nothing says what the encoding is, except that it is not Unicode.</summary>
    public bool IsGuessed { get; }

    /// <summary>The first characters.</summary>
    public string Start(int length)
    {
        using var reader = OpenAt(0);
        var start = new char[Math.Min(length, bytes.Count)];
        return new string(start, 0, reader.ReadBlock(start));
    }

    public TextReader OpenAt(int character)
    {
        var reader = new StreamReader(
            new MemoryStream(bytes.Array ?? [], bytes.Offset, bytes.Count, writable: false),
            Encoding,
            detectEncodingFromByteOrderMarks: false,
            BufferSize
        );
        reader.ReadBlock(new char[character]);
        return reader;
    }

    /// <summary>A file that is UTF-8 for the most part was pasted together, and any one reading would garble some of its names.</summary>
    private static string CodePageOf(ReadOnlySpan<byte> text)
    {
        var (valid, invalid, firstInvalid) = (0, 0, text.Length);
        for (var at = 0; text[at..].IndexOfAnyInRange((byte)0x80, (byte)0xFF) is >= 0 and var skipped; )
        {
            at += skipped;
            var isValid = Rune.DecodeFromUtf8(text[at..], out _, out var length) == OperationStatus.Done;
            (valid, invalid, firstInvalid) = isValid
                ? (valid + 1, invalid, firstInvalid)
                : (valid, invalid + 1, Math.Min(firstInvalid, at));
            at += length;
        }

        return valid < invalid
            ? "windows-1252"
            : throw Unreadable(
                $"Row {text[..firstInvalid].Count((byte)'\n') + 1} is not valid UTF-8, though other text in the file is; save it again as UTF-8, or name its encoding with encoding=."
            );
    }

    private static Encoding Find(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name,
                EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback
            ) ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw Invalid(
                $"The encoding {Quote(name)} is not known; use a name such as utf-8, utf-16 or windows-1250."
            );
        }
    }
}
