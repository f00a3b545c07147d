using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using AggregationService.Api.Json;
using AggregationService.Api.Sessions;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Transfer;

/// <summary>The first line of an export.</summary>
internal sealed record ExportHeader(
    string Format,
    int Version,
    SessionRequest Session,
    string[] Experts,
    string[] Features,
    long Rounds
);

/// <summary>
/// An export is JSON lines: a header, then each round. The header counts them, so a file that was cut short is noticed.
/// </summary>
internal static class ExportFile
{
    private const string Format = "aggregation-service-session";
    private const int Version = 1;

    public static void Write(Stream output, StoredSession stored, JsonSerializerOptions options)
    {
        var session = stored.Session;
        var buffered = new BufferedStream(output, 64 * 1024);
        WriteLine(
            new ExportHeader(
                Format,
                Version,
                new SessionRequest(stored.Info),
                session.Experts.Names,
                session.Features.Names,
                session.Log.Count
            )
        );
        foreach (var round in session.Log.Read(0, session.Log.Count))
        {
            WriteLine(ExportedRound.Of(round));
        }

        buffered.Flush();

        void WriteLine<T>(T value)
        {
            buffered.Write(JsonSerializer.SerializeToUtf8Bytes(value, options));
            buffered.WriteByte((byte)'\n');
        }
    }

    public static async Task<(ExportHeader Header, List<Round> Rounds)> ReadAsync(
        PipeReader input,
        JsonBody json,
        Limits limits,
        CancellationToken cancellation
    )
    {
        ExportHeader? header = null;
        var rounds = new List<Round>();
        var number = 0;
        await foreach (var line in LinesAsync(input, limits, cancellation))
        {
            try
            {
                number++;
                if (header is null)
                {
                    header = Checked(json.ParseLine<ExportHeader>(line));
                }
                else
                {
                    rounds.Add(json.ParseLine<ExportedRound>(line).ToRound());
                }
            }
            catch (RefusalException refusal)
            {
                throw refusal.At($"Line {number} of the export");
            }
        }

        return header?.Rounds == rounds.Count
            ? (header, rounds)
            : throw RefusalException.Invalid(
                header is null
                    ? "The body is empty; send a session's export."
                    : $"The export should have {header.Rounds} rounds, but has {rounds.Count}; download it again."
            );
    }

    private static ExportHeader Checked(ExportHeader header) =>
        header switch
        {
            { Format: Format, Version: > Version } => throw RefusalException.Invalid(
                $"It has format version {header.Version}, which needs a newer version of this service."
            ),
            { Format: Format, Version: Version, Session: not null, Experts: not null, Features: not null } => header,
            _ => throw RefusalException.Invalid("It is not the header of a session's export."),
        };

    private static async IAsyncEnumerable<byte[]> LinesAsync(
        PipeReader input,
        Limits limits,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var line = new ArrayBufferWriter<byte>();
        var total = 0L;
        for (var isComplete = false; !isComplete; )
        {
            var read = await input.ReadAsync(cancellation);
            var chunk = read.Buffer.ToArray().AsMemory();
            input.AdvanceTo(read.Buffer.End);
            isComplete = read.IsCompleted;
            Limits.CheckCount(total += chunk.Length, limits.ImportBytes, "bytes in this export");
            for (var isLineComplete = true; isLineComplete; )
            {
                var end = chunk.Span.IndexOf((byte)'\n');
                isLineComplete = end >= 0;
                line.Write(isLineComplete ? chunk.Span[..end] : chunk.Span);
                chunk = chunk[(end + 1)..];
                Limits.CheckCount(line.WrittenCount, limits.BatchBytes, "bytes in one line of this export");
                if (isLineComplete || isComplete)
                {
                    if (line.WrittenSpan.ContainsAnyExcept(" \r\t"u8))
                    {
                        yield return line.WrittenSpan.ToArray();
                    }

                    line.ResetWrittenCount();
                }
            }
        }
    }
}
