using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Times;

namespace AggregationService.Tables.Steps;

/// <summary>A step, with what its rows say of its place in time.</summary>
internal sealed record DraftStep(Step Step, RoundTimes Times)
{
    /// <summary>Its cells in the watched columns.</summary>
    public string[] Marks { get; init; } = [];

    public int Row => Step.Place.GetValueOrDefault().Number;

    public static Step StepOf(int row, string? key, NamedValues? predictions, RowMembers all)
    {
        var members = all.WithoutIdleCells(opens: predictions is not null || all.Features is not null);
        return new Step
        {
            Round = key,
            Predictions = predictions,
            Features = members.Features,
            Discount = members.Discount,
            Weight = members.Weight,
            Outcome = members.Outcome,
            AsOf = members.AsOf is { } asOf ? InstantOf(asOf, row) : null,
            Final = members.Final,
            Void = members.Void,
            Place = ("Row", row),
        };
    }

    private static DateTimeOffset InstantOf(Moment asOf, int row) =>
        TimeText.InstantOf(asOf)
        ?? throw RefusalException.Unreadable($"Row {row}: asOf is {asOf}, and not {IsoInstant.Expectation}.");
}

/// <summary>What a round's rows say of time.</summary>
/// <param name="Key">Its key, spelled so that it can be read as a time.</param>
/// <param name="Origin">When its forecasts were made.</param>
/// <param name="Due">The time that they are for.</param>
/// <param name="Horizon">Its horizon, in units that are not known.</param>
internal sealed record RoundTimes(string Key, Moment? Origin, Moment? Due, int? Horizon)
{
    /// <summary>
    /// With the earlier origin and the later target of two rows, which can let no outcome out too soon.
    /// </summary>
    public RoundTimes Widened(Moment? origin, Moment? due)
    {
        var isEarlier = origin is not null && !(Origin?.Instant <= origin.Value.Instant);
        var isLater = due is not null && !(Due?.Instant >= due.Value.Instant);
        return isEarlier || isLater
            ? this with
            {
                Origin = isEarlier ? origin : Origin,
                Due = isLater ? due : Due,
            }
            : this;
    }
}
