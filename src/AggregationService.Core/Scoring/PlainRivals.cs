using System.Numerics.Tensors;
using AggregationService.Core.Games;
using MathNet.Numerics.Statistics;

namespace AggregationService.Core.Scoring;

/// <summary>
/// What anyone could forecast without learning: the mean and the median of the predictions, with no prior and no
/// screen. Each call needs at least one prediction, and its result holds until the next call of the same method.
/// </summary>
internal sealed class PlainRivals(Game game)
{
    private readonly double[] mean = new double[game.Size];
    private readonly double[] median = new double[game.Size];
    private double[] column = [];

    public ReadOnlySpan<double> Mean(ReadOnlySpan<double> predictions)
    {
        for (var component = 0; component < mean.Length; component++)
        {
            mean[component] = Lanes.Sum(Column(predictions, component)) / column.Length;
        }

        game.Shape.Finish(mean);
        return mean;
    }

    /// <summary>A distribution's medians are rescaled to sum to 1, and if they are all zero the mean is used.</summary>
    public ReadOnlySpan<double> Median(ReadOnlySpan<double> predictions)
    {
        for (var component = 0; component < median.Length; component++)
        {
            median[component] = ArrayStatistics.MedianInplace(Column(predictions, component));
        }

        if (game.Kind == ForecastKind.Distribution)
        {
            var sum = Lanes.Sum(median);
            if (sum == 0)
            {
                return Mean(predictions);
            }

            TensorPrimitives.Divide(median, sum, median);
        }

        game.Shape.Finish(median);
        return median;
    }

    /// <summary>The unweighted losses of both, on an outcome as <see cref="Loss"/> takes it.</summary>
    public (double Mean, double Median) Losses(ReadOnlySpan<double> predictions, ReadOnlySpan<double> outcome) =>
        (game.Loss.Value(Mean(predictions), outcome), game.Loss.Value(Median(predictions), outcome));

    private double[] Column(ReadOnlySpan<double> predictions, int component)
    {
        var count = predictions.Length / game.Size;
        if (column.Length != count)
        {
            column = new double[count];
        }

        for (var k = 0; k < count; k++)
        {
            column[k] = predictions[(k * game.Size) + component];
        }

        return column;
    }
}
