using System.Text;
using AggregationService.Core;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;

namespace AggregationService.Storage.Sessions.State;

/// <summary>Summaries and score samples as packed numbers.</summary>
internal static class ScoreFormat
{
    public static byte[] Bytes(SessionSummary summary) => Packed.Bytes(summary, static (archive, summary) =>
        {
            archive.Write(summary.Rounds);
            archive.Write(summary.Loss);
            archive.Write(summary.Regret);
            WriteName(archive, summary.BestExpert);
            archive.WriteOptional(summary.BestExpertLoss);
            archive.Write(summary.GuaranteeApplies);
            archive.WriteOptional(summary.BoundedRegret);
            archive.WriteOptional(summary.Bound);
            archive.WriteOptionalTime(summary.LastOutcomeAt);
            archive.WriteArray(summary.Trend);
            archive.Write(summary.IsClosed);
            archive.WriteList(summary.Screened, WriteName);
            archive.WriteList(summary.Missing, WriteName);
            archive.WriteList<RecentScores>(summary.Recent is null ? [] : [summary.Recent], WriteRecent);
        });

    public static SessionSummary ReadSummary(byte[] bytes)
    {
        var archive = Packed.Reader(bytes);
        var summary = new SessionSummary
        {
            Rounds = archive.Read<long>(),
            Loss = archive.Read<double>(),
            Regret = archive.Read<double>(),
            BestExpert = ReadName(archive),
            BestExpertLoss = archive.ReadOptional(),
            GuaranteeApplies = archive.Read<bool>(),
            BoundedRegret = archive.ReadOptional(),
            Bound = archive.ReadOptional(),
            LastOutcomeAt = archive.ReadOptionalTime(),
            Trend = archive.ReadArray<double>(),
        };

        // The first release wrote no more than that.
        return archive.IsExhausted
            ? summary
            : summary with
            {
                IsClosed = archive.Read<bool>(),
                Screened = archive.ReadList(list => ReadName(list) ?? ""),
                Missing = archive.ReadList(list => ReadName(list) ?? ""),
                Recent = archive.ReadList(ReadRecent).SingleOrDefault(),
            };
    }

    public static byte[] Bytes(ScoreSample sample) => Packed.Bytes(sample, static (archive, sample) =>
        {
            archive.Write(sample.Rounds);
            archive.Write(sample.Loss);
            archive.Write(sample.Regret);
            archive.WriteArray(sample.Regrets);
            archive.WriteOptional(sample.BoundedRegret);
            archive.WriteOptional(sample.Bound);
        });

    public static ScoreSample Read(SampleRow row)
    {
        var archive = Packed.Reader(row.Scores);
        return new ScoreSample(
            row.LastScored,
            archive.Read<long>(),
            archive.Read<double>(),
            archive.Read<double>(),
            archive.ReadArray<double>()
        )
        {
            BoundedRegret = archive.ReadOptional(),
            Bound = archive.ReadOptional(),
        };
    }

    private static void WriteName(StateArchive archive, string? name) =>
        archive.WriteArray(Encoding.UTF8.GetBytes(name ?? ""));

    private static string? ReadName(StateArchive archive) =>
        archive.ReadArray<byte>() is { Length: > 0 } name ? Encoding.UTF8.GetString(name) : null;

    private static void WriteRecent(StateArchive archive, RecentScores recent)
    {
        archive.Write(recent.Rounds);
        archive.Write(recent.Loss);
        archive.Write(recent.Mean.Rounds);
        archive.Write(recent.Mean.Loss);
        archive.Write(recent.Mean.Regret);
        archive.WriteOptional(recent.Mean.Radius);
        archive.Write(recent.Mean.Verdict);
        archive.WriteArray<double>(
            recent.Errors is { } errors ? [errors.Mae, errors.Rmse, errors.Bias, errors.Wape ?? double.NaN] : []
        );
        WriteName(archive, recent.BestExpert);
        archive.WriteOptional(recent.BestExpertLoss);
        archive.WriteOptional(recent.Regret);
    }

    private static RecentScores ReadRecent(StateArchive archive) =>
        new(
            archive.Read<int>(),
            archive.Read<double>(),
            new RivalScore
            {
                Rounds = archive.Read<long>(),
                Loss = archive.Read<double>(),
                Regret = archive.Read<double>(),
                Radius = archive.ReadOptional(),
                Verdict = archive.Read<Verdict>(),
            },
            archive.ReadArray<double>() is [var mae, var rmse, var bias, var wape]
                ? new ErrorScores
                {
                    Mae = mae,
                    Rmse = rmse,
                    Bias = bias,
                    Wape = double.IsNaN(wape) ? null : wape,
                }
                : null,
            ReadName(archive),
            archive.ReadOptional(),
            archive.ReadOptional()
        );
}
