using System.Numerics.Tensors;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Linear;

/// <summary>
/// Gives each input of a linear rule a column: the features, then the experts in the order in which they first took
/// part.
/// </summary>
internal sealed class InputLayout
{
    /// <summary>
    /// Where a diverging rule's coefficients are held: enough to take the least input to the largest outcome.
    /// </summary>
    public const double LargestCoefficient = 1e100;

    /// <summary>Where its forecast is held: far beyond any outcome, yet with a loss that can still be scored.</summary>
    public const double LargestForecast = 1e60;

    private readonly Slots slots = new();
    private int features;
    private int[] columns = [];
    private int present;
    private Scratch values;

    /// <summary>The columns of the round last arranged, its newcomers included.</summary>
    public int Size { get; private set; }

    /// <summary>The column of the first expert, in the round last arranged.</summary>
    public int FirstExpert => features;

    /// <summary>The column of each expert present in the round last arranged.</summary>
    public ReadOnlySpan<int> Columns => columns.AsSpan(0, present);

    /// <summary>The value that an absent expert had in an earlier row: the mean of the experts in it.</summary>
    public double StandIn(ReadOnlySpan<double> row) =>
        row.Length > features ? Lanes.Sum(row[features..]) / (row.Length - features) : 0;

    /// <summary>Finds the round's columns. Its newcomers keep theirs only once it is committed.</summary>
    public void Arrange(in RoundView round)
    {
        features = round.Features.Length;
        present = round.Count;
        columns = columns.Length < present ? new int[present] : columns;
        var experts = slots.Count;
        for (var k = 0; k < present; k++)
        {
            columns[k] = features + (slots[round.Present[k]] is var slot and not Slots.Unknown ? slot : experts++);
        }

        Size = features + experts;
    }

    public void Commit(in RoundView round) => slots.Admit(round.Present);

    /// <summary>
    /// The arranged round as a row, with the mean of those present for an absent expert. Valid until the next call.
    /// </summary>
    public Span<double> Row(in RoundView round) => Row(round.Features, round.Predictions);

    /// <summary>The same for one number from each expert present.</summary>
    public Span<double> Row(ReadOnlySpan<double> featureValues, ReadOnlySpan<double> predictions)
    {
        var row = values.Take(Size);
        featureValues.CopyTo(row);
        row[features..].Fill(Lanes.Sum(predictions) / Math.Max(present, 1));
        for (var k = 0; k < present; k++)
        {
            row[columns[k]] = predictions[k];
        }

        return row;
    }

    /// <summary>
    /// Shows a rule's coefficients. Those present share the coefficients of the absent, for whom they stand in.
    /// </summary>
    public void Show(ReadOnlySpan<double> coefficients, Combination combination)
    {
        coefficients[..features].CopyTo(combination.WriteCoefficients(features));
        var weights = combination.Weights;
        for (var k = 0; k < present; k++)
        {
            weights[k] = coefficients[columns[k]];
        }

        if (present > 0 && present < Size - features)
        {
            var unclaimed = Lanes.Sum(coefficients[features..]) - Lanes.Sum(weights);
            TensorPrimitives.Add(weights, unclaimed / present, weights);
        }
    }

    public void Transfer(StateArchive archive) => slots.Transfer(archive);
}
