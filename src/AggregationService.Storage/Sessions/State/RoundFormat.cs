using System.Text;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;

namespace AggregationService.Storage.Sessions.State;

/// <summary>Rounds as packed numbers. This is the log, so every version ever written must stay readable.</summary>
internal static class RoundFormat
{
    // Version 2 appends who was screened. A round in which nobody was is still written as version 1.
    private const byte PlainVersion = 1;
    private const byte ScreenedVersion = 2;

    public static Round Read(RoundRow row)
    {
        if (row.Opening.Length == 0)
        {
            return Round.Trimmed(row.Number, row.Key);
        }

        var archive = Packed.Reader(row.Opening, ScreenedVersion);
        var openedAt = archive.ReadTime();
        var count = archive.Read<int>();
        var present = archive.ReadArray<int>() is { Length: > 0 } listed ? listed : [.. Enumerable.Range(0, count)];
        var inputs = new RoundInputs(
            present,
            archive.ReadArray<double>(),
            archive.ReadArray<double>(),
            archive.Read<double>(),
            archive.Read<double>(),
            archive.ReadList(ReadSkipped)
        );
        var issued = new Issued(archive.ReadArray<double>(), archive.ReadArray<double>())
        {
            Coefficients = archive.ReadArray<double>(),
            Intercept = archive.ReadArray<double>(),
            ComponentWeights = archive.ReadArray<double>(),
            Intervals = archive.ReadArray<double>(),
            Memo = archive.ReadArray<double>(),
            Screened = row.Opening[0] == ScreenedVersion ? archive.ReadArray<int>() : [],
        };
        return new Round(
            row.Number,
            row.Key,
            openedAt,
            inputs,
            issued,
            row.Reports.Length == 0 ? [] : Packed.Reader(row.Reports).ReadList(ReadReport)
        );
    }

    public static byte[] Opening(Round round) =>
        round.IsTrimmed
            ? []
            : Packed.Bytes(
                round.Issued.Screened is [] ? PlainVersion : ScreenedVersion,
                round,
                static (archive, round) =>
                {
                    var inputs = round.Inputs;
                    var issued = round.Issued;
                    archive.WriteTime(round.OpenedAt);
                    archive.Write(inputs.Present.Length);

                    // Where nobody is absent, the count says it all.
                    archive.WriteArray(
                        inputs.Present is [.., var last] && last != inputs.Present.Length - 1 ? inputs.Present : []
                    );
                    archive.WriteArray(inputs.Predictions);
                    archive.WriteArray(inputs.Features);
                    archive.Write(inputs.Discount);
                    archive.Write(inputs.Weight);
                    archive.WriteList(inputs.Skipped, WriteSkipped);
                    archive.WriteArray(issued.Forecast);
                    archive.WriteArray(issued.Weights);
                    archive.WriteArray(issued.Coefficients);
                    archive.WriteArray(issued.Intercept);
                    archive.WriteArray(issued.ComponentWeights);
                    archive.WriteArray(issued.Intervals);
                    archive.WriteArray(issued.Memo);
                    if (issued.Screened is not [])
                    {
                        archive.WriteArray(issued.Screened);
                    }
                }
            );

    public static byte[] Reports(Round round) =>
        round.Reports.Length == 0
            ? []
            : Packed.Bytes(round.Reports, static (archive, reports) => archive.WriteList(reports, WriteReport));

    /// <summary>About the bytes that a round takes, stored or in memory.</summary>
    public static long Size(Round round) =>
        400
        + (
            sizeof(double)
            * (
                round.Inputs.Predictions.LongLength
                + round.Inputs.Features.Length
                + (2L * round.Issued.Weights.Length)
                + round.Issued.Forecast.Length
                + round.Issued.ComponentWeights.Length
                + round.Issued.Memo.Length
                + (round.Reports.LongLength * (10 + round.Issued.Forecast.Length))
            )
        );

    /// <summary>The rounds in groups of about so many bytes.</summary>
    public static IEnumerable<Round[]> InGroups(IEnumerable<Round> rounds, long bytes)
    {
        var group = new List<Round>();
        var size = 0L;
        foreach (var round in rounds)
        {
            group.Add(round);
            size += Size(round);
            if (size >= bytes)
            {
                yield return [.. group];
                group.Clear();
                size = 0;
            }
        }

        if (group.Count > 0)
        {
            yield return [.. group];
        }
    }

    private static Report ReadReport(StateArchive archive) =>
        new(
            archive.ReadArray<double>(),
            archive.ReadOptionalTime(),
            archive.Read<bool>(),
            archive.Read<long>(),
            archive.ReadTime()
        );

    private static void WriteReport(StateArchive archive, Report report)
    {
        archive.WriteArray(report.Value);
        archive.WriteOptionalTime(report.AsOf);
        archive.Write(report.IsFinal);
        archive.Write(report.RoundsOpened);
        archive.WriteTime(report.ReceivedAt);
    }

    private static SkippedExpert ReadSkipped(StateArchive archive) =>
        new(Encoding.UTF8.GetString(archive.ReadArray<byte>()), Encoding.UTF8.GetString(archive.ReadArray<byte>()));

    private static void WriteSkipped(StateArchive archive, SkippedExpert expert)
    {
        archive.WriteArray(Encoding.UTF8.GetBytes(expert.Name));
        archive.WriteArray(Encoding.UTF8.GetBytes(expert.Reason));
    }
}
