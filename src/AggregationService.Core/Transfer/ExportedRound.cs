using System.Runtime.InteropServices;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Transfer;

/// <summary>
/// A line of an export. It is a stored format, and so kept apart from <see cref="Round"/>, which may change. The
/// library has no clock, and leaves the times out.
/// </summary>
internal sealed record ExportedRound(
    long Index,
    string? Round,
    DateTimeOffset? OpenedAt,
    int[]? Present,
    double[]? Predictions,
    double Discount,
    double Weight
)
{
    public double[]? Features { get; init; }

    public Dictionary<string, string?>? Skipped { get; init; }

    public double[]? Forecast { get; init; }

    public double[]? Weights { get; init; }

    public double[]? Coefficients { get; init; }

    public double[]? Intercept { get; init; }

    public double[]? ComponentWeights { get; init; }

    public double[]? Intervals { get; init; }

    /// <summary>Base64 of little-endian doubles, since a learner may note numbers that JSON cannot carry.</summary>
    public byte[]? Memo { get; init; }

    /// <summary>Positions in <see cref="Present"/>.</summary>
    public int[]? Screened { get; init; }

    public ExportedReport?[]? Reports { get; init; }

    public static ExportedRound Of(Round round) =>
        Of(round.Index, round.Inputs, round.Issued) with
        {
            Round = round.Key,
            OpenedAt = IfKnown(round.OpenedAt),
            Reports = IfAny(
                Array.ConvertAll(round.Reports, ExportedReport? (report) =>
                    new(report.Value, report.AsOf, report.IsFinal, report.RoundsOpened, IfKnown(report.ReceivedAt))
                )
            ),
        };

    public static ExportedRound Of(long index, RoundInputs inputs, Issued issued) =>
        new(index, null, null, inputs.Present, inputs.Predictions, inputs.Discount, inputs.Weight)
        {
            Features = IfAny(inputs.Features),
            Skipped = IfAny(inputs.Skipped)?.ToDictionary(expert => expert.Name, string? (expert) => expert.Reason),
            Forecast = issued.Forecast,
            Weights = issued.Weights,
            Coefficients = IfAny(issued.Coefficients),
            Intercept = IfAny(issued.Intercept),
            ComponentWeights = IfAny(issued.ComponentWeights),
            Intervals = IfAny(issued.Intervals),
            Memo = IfAny(MemoryMarshal.AsBytes(issued.Memo.AsSpan()).ToArray()),
            Screened = IfAny(issued.Screened),
        };

    /// <summary>The round, with this time for those that the line lacks.</summary>
    public Round ToRound(DateTimeOffset now) =>
        new(
            Index,
            Round ?? "",
            OpenedAt ?? now,
            ToInputs(),
            ToIssued(),
            Array.ConvertAll(Reports ?? [], report =>
                report is null
                    ? throw RefusalException.Invalid("A report is null.")
                    : new Report(
                        report.Value ?? [],
                        report.AsOf,
                        report.Final,
                        report.RoundsOpened,
                        report.ReceivedAt ?? now
                    )
            )
        );

    public RoundInputs ToInputs() =>
        new(
            Present ?? [],
            Predictions ?? [],
            Features ?? [],
            Discount,
            Weight,
            [.. (Skipped ?? []).Select(expert => new SkippedExpert(expert.Key, expert.Value ?? ""))]
        );

    public Issued ToIssued() =>
        new(Forecast ?? [], Weights ?? [])
        {
            Coefficients = Coefficients ?? [],
            Intercept = Intercept ?? [],
            ComponentWeights = ComponentWeights ?? [],
            Intervals = Intervals ?? [],
            Memo = MemoryMarshal.Cast<byte, double>(Memo.AsSpan()).ToArray(),
            Screened = Screened ?? [],
        };

    private static DateTimeOffset? IfKnown(DateTimeOffset time) => time == default ? null : time;

    private static T[]? IfAny<T>(T[] values) => values.Length > 0 ? values : null;
}

/// <summary>An outcome as stored (a label as its index); an empty value is a voiding.</summary>
internal sealed record ExportedReport(
    double[]? Value,
    DateTimeOffset? AsOf,
    bool Final,
    long RoundsOpened,
    DateTimeOffset? ReceivedAt
);
