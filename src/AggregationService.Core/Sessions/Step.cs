using AggregationService.Core.Games;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A request as it was sent: it opens a round, reports or voids an outcome, or does both in that order.
/// </summary>
internal sealed record Step
{
    /// <summary>The round's key. A step that opens a round may leave it out.</summary>
    public string? Round { get; init; }

    public NamedValues? Predictions { get; init; }

    public NamedValues? Features { get; init; }

    public double? Discount { get; init; }

    public double? Weight { get; init; }

    public Observation? Outcome { get; init; }

    public DateTimeOffset? AsOf { get; init; }

    public bool Final { get; init; }

    public bool Void { get; init; }

    /// <summary>
    /// Where it stands in what was sent, for messages: ("Row", 12), say. Left out, its place in the batch is used.
    /// </summary>
    public (string Unit, int Number)? Place { get; init; }

    public bool Opens => Predictions is not null || Features is not null;

    public bool Reports => Outcome is not null || Void;
}

/// <summary>
/// Numbers by name, packed. Steps that share one <paramref name="Names"/> array have it resolved only once.
/// </summary>
/// <param name="Names">The names as they were written.</param>
/// <param name="Values">The entries' numbers, end to end.</param>
/// <param name="Lengths">
/// How many numbers each entry has, or <see cref="Absent"/>. Null means one each, with NaN for an absent entry.
/// </param>
internal sealed record NamedValues(string[] Names, double[] Values, int[]? Lengths = null)
{
    public const int Absent = -1;

    public static NamedValues Of(IEnumerable<KeyValuePair<string, double>> entries) =>
        new([.. entries.Select(entry => entry.Key)], [.. entries.Select(entry => entry.Value)]);

    public static NamedValues Of(IEnumerable<KeyValuePair<string, double[]?>> entries) =>
        new(
            [.. entries.Select(entry => entry.Key)],
            [.. entries.SelectMany(entry => entry.Value ?? [])],
            [.. entries.Select(entry => entry.Value?.Length ?? Absent)]
        );

    public int LengthOf(int entry) => Lengths?[entry] ?? (double.IsNaN(Values[entry]) ? Absent : 1);
}
