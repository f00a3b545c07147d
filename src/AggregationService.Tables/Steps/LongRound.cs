using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>A round of a long file, gathered from rows that may stand anywhere in it.</summary>
/// <param name="step">What its first row says.</param>
/// <param name="place">Its place among the rounds, by first appearance.</param>
internal sealed class LongRound(Step step, int place)
{
    public Step Step { get; private set; } = step;

    public int Place => place;

    public int FirstRow => Step.Place.GetValueOrDefault().Number;

    /// <summary>What stands in the columns that describe the series, such as its location.</summary>
    public string[]? Series { get; set; }

    /// <summary>Where each expert's numbers start in <see cref="Values"/>, in that order.</summary>
    public OrderedDictionary<int, int> Starts { get; } = [];

    /// <summary>The predictions end to end, with NaN for a number that has not come.</summary>
    public List<double> Values { get; } = [];

    /// <summary>A vector's outcome, which comes a number at a time.</summary>
    public double[]? Outcome { get; set; }

    /// <summary>Takes what a further row says of the round itself, which must agree with the rows before.</summary>
    public void Merge(Step other, CsvRows rows, int? outcomeColumn)
    {
        if (
            Step.Outcome is { } known
            && other.Outcome is { } outcome
            && (known.Label != outcome.Label || !known.Numbers.AsSpan().SequenceEqual(outcome.Numbers))
        )
        {
            throw rows.Invalid(
                outcomeColumn.GetValueOrDefault(),
                $"an earlier row gives round {Quote(Step.Round ?? "")} another outcome; a long file has one for each round."
            );
        }

        var conflict =
            Differ(Step.Discount, other.Discount) ? "discount"
            : Differ(Step.Weight, other.Weight) ? "weight"
            : Differ(Step.AsOf, other.AsOf) ? "asOf"
            : Step.Features is not null && other.Features?.Values.AsSpan().SequenceEqual(Step.Features.Values) == false
                ? "features"
            : null;
        Step = conflict is not null
            ? throw Invalid(
                $"Row {rows.Row}: an earlier row of round {Quote(Step.Round ?? "")} differs in its {conflict}, which the whole round shares. If that column means something else, add ignore=NAME."
            )
            : Step with
            {
                Outcome = Step.Outcome ?? other.Outcome,
                Features = Step.Features ?? other.Features,
                Discount = Step.Discount ?? other.Discount,
                Weight = Step.Weight ?? other.Weight,
                AsOf = Step.AsOf ?? other.AsOf,
                Final = Step.Final || other.Final,
                Void = Step.Void || other.Void,
            };
    }

    private static bool Differ<T>(T? first, T? second)
        where T : struct => first is not null && second is not null && !first.Equals(second);
}
