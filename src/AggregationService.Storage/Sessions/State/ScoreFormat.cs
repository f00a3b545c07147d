using System.Text;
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
            archive.WriteArray(Encoding.UTF8.GetBytes(summary.BestExpert ?? ""));
            archive.WriteOptional(summary.BestExpertLoss);
            archive.Write(summary.GuaranteeApplies);
            archive.WriteOptional(summary.BoundedRegret);
            archive.WriteOptional(summary.Bound);
            archive.WriteOptionalTime(summary.LastOutcomeAt);
            archive.WriteArray(summary.Trend);
        });

    public static SessionSummary ReadSummary(byte[] bytes)
    {
        var archive = Packed.Reader(bytes);
        return new SessionSummary
        {
            Rounds = archive.Read<long>(),
            Loss = archive.Read<double>(),
            Regret = archive.Read<double>(),
            BestExpert = archive.ReadArray<byte>() is { Length: > 0 } name ? Encoding.UTF8.GetString(name) : null,
            BestExpertLoss = archive.ReadOptional(),
            GuaranteeApplies = archive.Read<bool>(),
            BoundedRegret = archive.ReadOptional(),
            Bound = archive.ReadOptional(),
            LastOutcomeAt = archive.ReadOptionalTime(),
            Trend = archive.ReadArray<double>(),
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
}
