using System.Buffers;
using System.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Csv;

/// <summary>A file with its encoding. It is decoded as it is read, so it is never in memory twice.</summary>
internal sealed class CsvText
{
    private const int BufferSize = 32 * 1024;
    private const string Western = "windows-1252";

    private readonly TableFile file;
    private readonly int markLength;
    private readonly long length;

    /// <summary>
    /// A byte-order mark decides; then the encoding named; then UTF-16 by its zeros, UTF-8 if valid, and Windows-1252.
    /// </summary>
    public CsvText(TableFile file, string? named)
    {
        this.file = file;
        var survey = new ByteSurvey(file);
        (var name, markLength) = file.Start(4) switch
        {
            [0xEF, 0xBB, 0xBF, ..] => ("utf-8", 3),
            [0xFF, 0xFE, 0, 0] => ("utf-32", 4),
            [0, 0, 0xFE, 0xFF] => ("utf-32BE", 4),
            [0xFF, 0xFE, ..] => ("utf-16", 2),
            [0xFE, 0xFF, ..] => ("utf-16BE", 2),
            _ when named is not null => (named, 0),
            [not 0, 0, ..] => ("utf-16", 0),
            [0, not 0, ..] => ("utf-16BE", 0),
            _ => (survey.Encoding(), 0),
        };
        Encoding = Find(name);
        IsGuessed = named is null && name == Western;
        MostLines = survey.LineFeeds + survey.Returns + 1;
        length = survey.Length;
    }

    /// <summary>It throws a <see cref="DecoderFallbackException"/> on bytes that it does not allow.</summary>
    public Encoding Encoding { get; }

    /// <summary>Whether nothing says what the encoding is, except that it is not Unicode.</summary>
    public bool IsGuessed { get; }

    public long MostLines { get; }

    /// <summary>The first characters.</summary>
    public string Start(int characters)
    {
        try
        {
            using var reader = OpenAt(0);
            var start = new char[Math.Min(characters, length)];
            return new string(start, 0, reader.ReadBlock(start));
        }
        catch (DecoderFallbackException)
        {
            throw Undecodable();
        }
    }

    public TextReader OpenAt(int character)
    {
        var stream = file.Open();
        stream.ReadExactly(stackalloc byte[markLength]);
        var reader = new StreamReader(stream, Encoding, detectEncodingFromByteOrderMarks: false, BufferSize / 4);
        reader.ReadBlock(new char[character]);
        return reader;
    }

    public RefusalException Undecodable() =>
        Unreadable($"The file is not valid {Encoding.WebName} text throughout; save it again as UTF-8.");

    private static Encoding Find(string name)
    {
        try
        {
            var strictEncoder = EncoderFallback.ExceptionFallback;
            var strictDecoder = DecoderFallback.ExceptionFallback;
            return CodePagesEncodingProvider.Instance.GetEncoding(name, strictEncoder, strictDecoder)
                ?? Encoding.GetEncoding(name, strictEncoder, strictDecoder);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw Invalid(
                $"The encoding {Quote(name)} is not known; use a name such as utf-8, utf-16 or windows-1250."
            );
        }
    }

    /// <summary>One quick pass over the bytes, which counts lines and sees how much of the text is UTF-8.</summary>
    private sealed class ByteSurvey
    {
        private long valid;
        private long invalid;
        private long firstInvalidLine;

        public ByteSurvey(TableFile file)
        {
            var buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
            using var stream = file.Open();
            var kept = 0;
            for (var isLast = false; !isLast; )
            {
                var room = buffer.AsSpan(kept);
                var read = stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
                isLast = read < room.Length;
                var block = buffer.AsSpan(0, kept + read);

                // A character that the block cuts in two is kept for the next.
                var lastStart = block.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF);
                kept = isLast || block.Length - lastStart > 4 ? 0 : block.Length - lastStart;
                Count(block[..^kept]);
                block[^kept..].CopyTo(buffer);
            }

            ArrayPool<byte>.Shared.Return(buffer);
        }

        public long Length { get; private set; }

        public long LineFeeds { get; private set; }

        /// <summary>The carriage returns that no line feed follows.</summary>
        public long Returns { get; private set; }

        /// <summary>
        /// A file that is UTF-8 for the most part was pasted together, and any one reading would garble some names.
        /// </summary>
        public string Encoding()
        {
            if (invalid == 0)
            {
                return "utf-8";
            }

            return valid < invalid
                ? Western
                : throw Unreadable(
                    $"Row {firstInvalidLine} is not valid UTF-8, though other text in the file is; "
                        + "save it again as UTF-8, or name its encoding with encoding=."
                );
        }

        private static int NextBeyondAscii(ReadOnlySpan<byte> block, int from)
        {
            var skipped = block[from..].IndexOfAnyInRange((byte)0x80, (byte)0xFF);
            return skipped < 0 ? block.Length : from + skipped;
        }

        private void Count(ReadOnlySpan<byte> block)
        {
            for (var at = NextBeyondAscii(block, 0); at < block.Length; )
            {
                if (Rune.DecodeFromUtf8(block[at..], out _, out var used) == OperationStatus.Done)
                {
                    valid++;
                }
                else
                {
                    firstInvalidLine = invalid > 0 ? firstInvalidLine : LineFeeds + block[..at].Count((byte)'\n') + 1;
                    invalid++;
                }

                at = NextBeyondAscii(block, at + used);
            }

            Length += block.Length;
            LineFeeds += block.Count((byte)'\n');
            Returns += block.Count((byte)'\r') - block.Count("\r\n"u8);
        }
    }
}
