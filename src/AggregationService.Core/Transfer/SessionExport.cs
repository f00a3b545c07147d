using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Transfer;

/// <summary>The first line of an export.</summary>
internal sealed record ExportHeader(
    string Format,
    int Version,
    ExportedSetup Session,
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
internal static class SessionExport
{
    private const string Format = "aggregation-service-session";

    // Version 2 adds changes and trimming. A session with neither is still written as version 1.
    private const int PlainVersion = 1;
    private const int Version = 2;

    public static void Write(Stream output, Session session, ExportedSetup setup)
    {
        var buffered = new BufferedStream(output, 64 * 1024);

        // The rounds are written as they read now, so whoever imports them has nothing to reread.
        var amendments = session.Amendments.Changes.Length == 0 ? null : session.Amendments with { Rereadings = [] };
        var version = amendments is null && setup.Keep is null ? PlainVersion : Version;
        ExportJson.WriteLine(
            buffered,
            new ExportHeader(
                Format,
                version,
                setup,
                session.Experts.Names,
                session.Features.Names,
                session.Log.Count,
                amendments,
                TrimmedStart.Of(session)
            )
        );
        foreach (var trimmed in session.Log.ReadTrimmed())
        {
            ExportJson.WriteLine(buffered, new ExportedKey(trimmed.Index, trimmed.Key));
        }

        foreach (var round in session.Log.Read(0, session.Log.Count))
        {
            ExportJson.WriteLine(buffered, ExportedRound.Of(round));
        }

        buffered.Flush();
    }

    /// <summary>
    /// Reads the header and counts the lines, so that a file that was cut short is refused before any work.
    /// </summary>
    public static ExportHeader Survey(Stream file, ExportReader reader)
    {
        using var lines = reader.Lines(file).GetEnumerator();
        var header = ReadHeader(lines, reader);
        var rounds = 0L;
        while (lines.MoveNext())
        {
            rounds++;
        }

        CheckCount(header, rounds);
        return header;
    }

    /// <summary>The rounds, each read as it is asked for. Those without times get this one.</summary>
    public static IEnumerable<Round> ReadRounds(Stream file, ExportReader reader, DateTimeOffset now) =>
        reader.Lines(file).Skip(1).Select((line, place) => reader.Read<ExportedRound>(line, place + 2).ToRound(now));

    /// <summary>Reads a whole session into memory, in one pass.</summary>
    public static (Session Session, ExportedSetup Setup) Load(Stream file, ExportReader reader)
    {
        using var lines = reader.Lines(file).GetEnumerator();
        var header = ReadHeader(lines, reader);
        var plan = header.Session.ToPlan(reader.Limits);
        var head = new SessionHead(plan.Experts ?? [], [], 0, 0, false, null)
        {
            Amendments = ImportedAmendments.Check(header),
        };
        var session = new Session(plan, reader.Limits, head) { TakesSamples = false };
        CheckCount(header, LogImport.Fill(session, header, Rounds()).LongCount());
        return (session, header.Session);

        IEnumerable<Round> Rounds()
        {
            for (var number = 2L; lines.MoveNext(); number++)
            {
                yield return reader.Read<ExportedRound>(lines.Current, number).ToRound(default);
            }
        }
    }

    private static ExportHeader ReadHeader(IEnumerator<ReadOnlyMemory<byte>> lines, ExportReader reader) =>
        (lines.MoveNext() ? reader.Read<ExportHeader>(lines.Current, 1) : null) switch
        {
            null => throw Invalid("The file is empty; a session's export starts with a header."),
            { Format: Format, Version: > Version and var version } => throw Invalid(
                $"The export has format version {version}, which needs a newer version of this service."
            ),
            {
                Format: Format,
                Version: >= PlainVersion,
                Session: not null,
                Experts: not null,
                Features: not null
            } header => header,
            _ => throw Invalid("Line 1 is not the header of a session's export."),
        };

    private static void CheckCount(ExportHeader header, long rounds)
    {
        if (header.Rounds != rounds)
        {
            throw Invalid($"The export should have {header.Rounds} rounds, but has {rounds}; download it again.");
        }
    }
}
