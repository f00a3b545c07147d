using AggregationService.Api.Json;
using AggregationService.Core.Analysis.Hindsight;

namespace AggregationService.Api.Oracles;

/// <summary>
/// The best that could have been done with hindsight. Losses are sums over the same rounds, against current outcomes;
/// the mean of those present stands in for an absent expert. An oracle that cannot be found has only a reason.
/// </summary>
/// <param name="Rounds">The rounds that have an outcome and an expert.</param>
/// <param name="BestExpert">The best single expert.</param>
/// <param name="Convex">The best fixed weights that are not negative and sum to 1.</param>
/// <param name="Linear">The best fixed weights of any sign and sum, with no intercept.</param>
/// <param name="Sequence">The best sequence of experts within the switches allowed.</param>
internal sealed record OraclesReply(
    int Rounds,
    OracleReply BestExpert,
    OracleReply Convex,
    OracleReply Linear,
    OracleReply Sequence
)
{
    public static OraclesReply Of(OracleReport report, string[] experts, LossName loss)
    {
        return new(
            report.Rounds,
            report.BestExpert.Result is { } best
                ? Scoring(best.Loss) with
                {
                    Expert = experts[best.Expert],
                }
                : new() { Reason = report.BestExpert.Reason },
            Mixing(report.Convex),
            Mixing(report.Linear),
            report.Sequence.Result is { } sequence
                ? Scoring(sequence.Loss) with
                {
                    Switches = sequence.Switches,
                    Segments =
                    [
                        .. sequence.Segments.Select(part => new SegmentReply(
                            part.Round,
                            part.Index,
                            experts[part.Expert]
                        )),
                    ],
                }
                : new() { Reason = report.Sequence.Reason }
        );

        OracleReply Scoring(double sum) =>
            new()
            {
                Loss = sum,
                MeanLoss = sum / report.Rounds,
                Rmse = RootOf(sum / report.Rounds, loss),
            };

        OracleReply Mixing(Oracle<Mixture> oracle) =>
            oracle.Result is { } mixture
                ? Scoring(mixture.Loss) with
                {
                    Weights = new(experts, null, mixture.Weights),
                    Converged = mixture.Converged,
                }
                : new() { Reason = oracle.Reason };
    }

    public static OraclesReply Missing(int rounds, string reason) =>
        new(
            rounds,
            new() { Reason = reason },
            new() { Reason = reason },
            new() { Reason = reason },
            new() { Reason = reason }
        );

    public static double? RootOf(double meanLoss, LossName loss) =>
        loss == LossName.Square ? Math.Sqrt(meanLoss) : null;
}

/// <summary>One oracle's result, or why it has none.</summary>
internal sealed record OracleReply
{
    public double? Loss { get; init; }

    public double? MeanLoss { get; init; }

    /// <summary>For the square loss: the root of the mean loss.</summary>
    public double? Rmse { get; init; }

    /// <summary>The best expert's name.</summary>
    public string? Expert { get; init; }

    public NamedNumbers? Weights { get; init; }

    /// <summary>False if the search for weights ran out of work, so that better ones may exist.</summary>
    public bool? Converged { get; init; }

    /// <summary>The switches that the sequence makes.</summary>
    public int? Switches { get; init; }

    /// <summary>The sequence. Each segment lasts until the next begins.</summary>
    public IReadOnlyList<SegmentReply>? Segments { get; init; }

    /// <summary>Why there is no result.</summary>
    public string? Reason { get; init; }
}

/// <summary>The round from which an expert is followed.</summary>
internal sealed record SegmentReply(string Round, long Index, string Expert);
