using AggregationService.Core.Games;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;

namespace AggregationService.Tables.Roles;

/// <summary>What a row says of its round, beside the key and the predictions.</summary>
internal sealed record RowMembers
{
    public static RowMembers None { get; } = new();

    public NamedValues? Features { get; init; }

    public double? Discount { get; init; }

    public double? Weight { get; init; }

    public Observation? Outcome { get; init; }

    public Moment? AsOf { get; init; }

    public bool Final { get; init; }

    public bool Void { get; init; }

    public bool Reports => Outcome is not null || Void;

    public bool HasOtherOutcome(RowMembers other) =>
        Outcome is { } known
        && other.Outcome is { } outcome
        && (known.Label != outcome.Label || !known.Numbers.AsSpan().SequenceEqual(outcome.Numbers));

    public bool HasOtherAsOf(RowMembers other) =>
        AsOf is { } known && other.AsOf is { } asOf && known.Instant != asOf.Instant;

    /// <summary>The input in which another row of the same round contradicts this one, if any.</summary>
    public string? OtherInput(RowMembers other)
    {
        if (Differ(Discount, other.Discount))
        {
            return "discount";
        }

        if (Differ(Weight, other.Weight))
        {
            return "weight";
        }

        return Features is not null && other.Features?.Values.AsSpan().SequenceEqual(Features.Values) == false
            ? "features"
            : null;
    }

    /// <summary>These members, with those that only another row of the round has.</summary>
    public RowMembers CompletedBy(RowMembers other) =>
        ReferenceEquals(other, None)
            ? this
            : new()
            {
                Features = Features ?? other.Features,
                Discount = Discount ?? other.Discount,
                Weight = Weight ?? other.Weight,
                Outcome = Outcome ?? other.Outcome,
                AsOf = AsOf ?? other.AsOf,
                Final = Final || other.Final,
                Void = Void || other.Void,
            };

    /// <summary>A table fills its columns in every row, also where the row has no use for them.</summary>
    public RowMembers WithoutIdleCells(bool opens)
    {
        var kept = this;
        if (!opens && (Discount ?? Weight) is not null)
        {
            kept = kept with { Discount = null, Weight = null };
        }

        return !Reports && (AsOf is not null || Final) ? kept with { AsOf = null, Final = false } : kept;
    }

    private static bool Differ(double? first, double? second) =>
        first is not null && second is not null && first != second;
}
