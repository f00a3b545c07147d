using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Games;

/// <summary>Checks the <c>forecast</c> member of a configuration.</summary>
internal static class ShapeRules
{
    public static Shape Resolve(ForecastOptions options, Limits limits)
    {
        var kind = options.Kind ?? ForecastKind.Point;
        OnlyFor(ForecastKind.Point, kind, options.Range, "range");
        OnlyFor(ForecastKind.Vector, kind, options.Size, "size");
        OnlyFor(ForecastKind.Vector, kind, options.Weights, "weights");
        OnlyFor(ForecastKind.Quantiles, kind, options.Levels, "levels");
        OnlyFor(ForecastKind.Distribution, kind, options.Edges, "edges");
        OnlyFor(ForecastKind.Distribution, kind, options.Labels, "labels");
        var shape = kind switch
        {
            ForecastKind.Point => Point(options.Range, limits),
            ForecastKind.Binary => new Shape(kind, 1) { Range = (0, 1) },
            ForecastKind.Vector => Vector(options, limits),
            ForecastKind.Quantiles => Quantiles(options.Levels, limits),
            ForecastKind.Distribution => Distribution(options, limits),
            _ => throw Invalid($"forecast.kind must be one of {Spelling.List(Enum.GetValues<ForecastKind>())}."),
        };
        Limits.CheckCount(shape.Size, limits.NumbersPerRound, "numbers in one forecast");
        return shape;
    }

    /// <summary>Increasing numbers strictly between 0 and 1.</summary>
    public static double[] Levels(IReadOnlyList<double>? levels, string member, Limits limits)
    {
        var increasing = Increasing(levels, 1, member, limits);
        return increasing[0] > 0 && increasing[^1] < 1
            ? increasing
            : throw Invalid($"{member} must lie strictly between 0 and 1.");
    }

    private static Shape Point(IReadOnlyList<double>? range, Limits limits)
    {
        if (range is null)
        {
            return new Shape(ForecastKind.Point, 1);
        }

        if (range.Count != 2)
        {
            throw Invalid("forecast.range must be two numbers, the lowest and the highest outcome.");
        }

        var ends = Increasing(range, 2, "forecast.range", limits);
        limits.CheckPositive((ends[1] - ends[0]) / 2, "Half the width of forecast.range");
        return new Shape(ForecastKind.Point, 1) { Range = (ends[0], ends[1]) };
    }

    private static Shape Vector(ForecastOptions options, Limits limits)
    {
        var weights = options.Weights?.ToArray();
        var size = options.Size ?? weights?.Length ?? 0;
        if (size < 1)
        {
            throw Invalid("A vector forecast needs forecast.size, a whole number of at least 1.");
        }

        if (
            weights is not null
            && (
                weights.Length != size
                || weights.Any(weight => weight < 0 || !limits.Admits(weight))
                || weights.Max() == 0
            )
        )
        {
            throw Invalid($"forecast.weights must be {size} finite numbers, none negative and not all zero.");
        }

        return new Shape(ForecastKind.Vector, size) { Weights = weights };
    }

    private static Shape Quantiles(IReadOnlyList<double>? given, Limits limits)
    {
        var levels = Levels(given, "forecast.levels", limits);
        return new Shape(ForecastKind.Quantiles, levels.Length) { Levels = levels };
    }

    private static Shape Distribution(ForecastOptions options, Limits limits)
    {
        if (options.Edges is null == options.Labels is null)
        {
            throw Invalid("A distribution needs either forecast.edges or forecast.labels, and not both.");
        }

        if (options.Labels is null)
        {
            var edges = Increasing(options.Edges, 3, "forecast.edges", limits);
            return new Shape(ForecastKind.Distribution, edges.Length - 1) { Edges = edges };
        }

        var labels = Names.CleanDistinct(options.Labels, "A name in forecast.labels", limits);
        return labels.Length >= 2
            ? new Shape(ForecastKind.Distribution, labels.Length) { Labels = labels }
            : throw Invalid("forecast.labels needs at least two labels.");
    }

    private static double[] Increasing(IReadOnlyList<double>? values, int least, string member, Limits limits)
    {
        if (values is null || values.Count < least)
        {
            throw Invalid($"{member} needs at least {least} number{(least == 1 ? "" : "s")}, in increasing order.");
        }

        for (var i = 0; i < values.Count; i++)
        {
            limits.CheckNumber(values[i], $"{member}[{i}]");
            if (i > 0 && values[i] <= values[i - 1])
            {
                throw Invalid($"{member} must increase, but {Show(values[i])} follows {Show(values[i - 1])}.");
            }
        }

        return [.. values];
    }

    private static void OnlyFor(ForecastKind owner, ForecastKind kind, object? value, string member)
    {
        if (value is not null && kind != owner)
        {
            throw Invalid(
                $"forecast.{member} belongs to the kind {owner.Spelled()}, but forecast.kind is {kind.Spelled()}."
            );
        }
    }
}
