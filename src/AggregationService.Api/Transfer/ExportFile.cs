using System.Text.Json;
using AggregationService.Api.Http;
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
    long Rounds,
    Amendments? Amendments = null,
    TrimmedStart? Cut = null
);

/// <summary>The line of a round that was trimmed.</summary>
internal sealed record ExportedKey(long Index, string Round);

/// <summary>
/// An export is JSON lines: a header, then each round. The header counts them, so a file that was cut short is noticed.
/// </summary>
internal static class ExportFile
{
    private const string Format = "aggregation-service-session";

    // Version 2 adds changes and trimming. A session with neither is still written as version 1.
    private const int PlainVersion = 1;
    private const int Version = 2;

    public static void Write(Stream output, StoredSession stored, StoredLog log, JsonSerializerOptions options)
    {
        var session = stored.Session;
        var buffered = new BufferedStream(output, 64 * 1024);

        // The rounds are written as they read now, so whoever imports them has nothing to reread.
        var amendments = session.Amendments.Changes.Length == 0 ? null : session.Amendments with { Rereadings = [] };
        var isPlain = amendments is null && stored.Info.Keep is null;
        WriteLine(
            new ExportHeader(
                Format,
                isPlain ? PlainVersion : Version,
                new SessionRequest(stored.Info),
                session.Experts.Names,
                session.Features.Names,
                session.Log.Count,
                amendments,
                TrimmedStart.Of(session)
            )
        );
        foreach (var trimmed in log.Read(0, session.Log.Trimmed))
        {
            WriteLine(new ExportedKey(trimmed.Index, trimmed.Key));
        }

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

    /// <summary>
    /// Reads the header, and counts the lines, so that a file that was cut short is refused before any work.
    /// </summary>
    public static ExportHeader ReadHeader(SpoolFile file, JsonBody json, Limits limits)
    {
        ExportHeader? header = null;
        var rounds = 0L;
        foreach (var line in Lines.Of(file.Rewound(), limits.BatchBytes))
        {
            rounds += header is null ? 0 : 1;
            header ??= AtLine(1, () => Checked(json.ParseLine<ExportHeader>(line.Span)));
        }

        if (header is null)
        {
            throw RefusalException.Invalid("The body is empty; send a session's export.");
        }

        return header.Rounds == rounds
            ? header
            : throw RefusalException.Invalid(
                $"The export should have {header.Rounds} rounds, but has {rounds}; download it again."
            );
    }

    /// <summary>The rounds, each read as it is asked for.</summary>
    public static IEnumerable<Round> ReadRounds(SpoolFile file, JsonBody json, Limits limits) =>
        Lines
            .Of(file.Rewound(), limits.BatchBytes)
            .Skip(1)
            .Select((line, place) => AtLine(place + 2, () => json.ParseLine<ExportedRound>(line.Span).ToRound()));

    private static T AtLine<T>(int number, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (RefusalException refusal)
        {
            throw refusal.At($"Line {number} of the export");
        }
    }

    private static ExportHeader Checked(ExportHeader header) =>
        header switch
        {
            { Format: Format, Version: > Version } => throw RefusalException.Invalid(
                $"It has format version {header.Version}, which needs a newer version of this service."
            ),
            { Format: Format, Version: >= PlainVersion, Session: not null, Experts: not null, Features: not null } =>
                header,
            _ => throw RefusalException.Invalid("It is not the header of a session's export."),
        };
}
