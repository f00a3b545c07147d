using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>Names the numbers of a prediction: by quantile level, by label, by bin (<c>0..5</c>, or its lower edge), or by position from 1.</summary>
internal sealed class Components
{
    private const string BinMark = "..";

    // Levels that R or Python worked out, such as 0.15000000000000002, are the levels meant.
    private const string Precision = "G12";

    private readonly Dictionary<string, int> byLabel;
    private readonly Dictionary<double, int> byNumber = [];
    private readonly double[] exact;

    /// <param name="given">What is known of the forecast.</param>
    /// <param name="written">The components in the file, from which the rest follows.</param>
    /// <param name="limits">The limits.</param>
    public Components(ForecastOptions given, IReadOnlyCollection<string> written, Limits limits)
    {
        var numbers = written.Select(NumberOf).OfType<double>().Distinct().Order().ToArray();
        Shape = ShapeRules.Resolve(written.Count == 0 ? given : Complete(given, written, numbers), limits);
        byLabel = (Shape.Labels ?? []).Index().ToDictionary(label => label.Item, label => label.Index, Names.Comparer);

        // A vector's components may be any numbers, such as horizons from 0, when all of them are there.
        exact = Shape.Levels
            ?? Shape.Edges?[..^1]
            ?? (
                Shape.Kind != ForecastKind.Vector ? []
                : numbers.Length == Shape.Size ? numbers
                : [.. Enumerable.Range(1, Shape.Size)]
            );
        foreach (var (index, number) in exact.Index())
        {
            byNumber[Rounded(number)] = index;
        }
    }

    public Shape Shape { get; }

    public string Expectation =>
        $"{(Shape.Levels is not null ? "levels" : Shape.Labels is not null ? "labels" : Shape.Edges is not null ? "bins" : "positions")} "
        + string.Join(", ", Enumerable.Range(0, Math.Min(Shape.Size, 25)).Select(index => NameOf(Shape, index)))
        + (Shape.Size > 25 ? "…" : "");

    public static string NameOf(Shape shape, int index) =>
        shape.Labels?[index]
        ?? (
            shape.Edges is { } edges
                ? $"{Show(edges[index])}{BinMark}{Show(edges[index + 1])}"
                : Show(shape.Levels?[index] ?? index + 1)
        );

    /// <summary>Takes <c>gam[0.1]</c> apart.</summary>
    public static (string Name, string? Component) Split(string column) =>
        column.EndsWith(']') && column.LastIndexOf('[') is > 0 and var open
            ? (column[..open].Trim(), column[(open + 1)..^1].Trim())
            : (column, null);

    /// <summary>The component's place in a prediction, or null if it has none.</summary>
    public int? IndexOf(string text)
    {
        if (Shape.Labels is not null)
        {
            return byLabel.TryGetValue(LooseText.Composed(text.Trim()), out var label) ? label : null;
        }

        if (NumberOf(text) is not { } number)
        {
            return null;
        }

        var index = Array.BinarySearch(exact, number) is >= 0 and var found
            ? found
            : byNumber.GetValueOrDefault(Rounded(number), -1);
        return
            index >= 0
            && (
                UpperEdgeOf(text) is not { } upper
                || (Shape.Edges is { } edges && Rounded(edges[index + 1]) == Rounded(upper))
            )
            ? index
            : null;
    }

    /// <summary>Takes a column's name apart where a component of this shape follows: <c>gam[0.1]</c>, <c>gam_0.1</c>, <c>gam q0.1</c>.</summary>
    public (string Name, int Index)? Locate(string column)
    {
        var isBracketed = column.EndsWith(']');
        for (var at = 1; at < column.Length - 1; at++)
        {
            if (
                (isBracketed ? column[at] == '[' : column[at] is '_' or ':' or '.' or ' ' or '-' or '/')
                && IndexOf(column[(at + 1)..^(isBracketed ? 1 : 0)].Trim()) is { } index
            )
            {
                return (column[..at].Trim(), index);
            }
        }

        return null;
    }

    private static ForecastOptions Complete(
        ForecastOptions given,
        IReadOnlyCollection<string> written,
        double[] numbers
    )
    {
        var areBins = written.All(text => UpperEdgeOf(text) is not null);
        var kind = given.Kind
            ?? (
                numbers.Length == 0 || areBins ? ForecastKind.Distribution
                : numbers.All(number => number is > 0 and < 1) ? ForecastKind.Quantiles
                : throw Invalid(
                    $"The components {string.Join(", ", written.Take(10).Select(Quote))} do not tell what is forecast; add kind=vector or kind=distribution."
                )
            );
        return (given with { Kind = kind }) switch
        {
            { Kind: ForecastKind.Quantiles, Levels: null } known => known with
            {
                Levels = [.. numbers.Select(Rounded).Distinct()],
            },
            { Kind: ForecastKind.Vector, Size: null, Weights: null } known => known with { Size = numbers.Length },
            { Kind: ForecastKind.Distribution, Edges: null, Labels: null } known when areBins => known with
            {
                Edges = [.. numbers, written.Max(UpperEdgeOf).GetValueOrDefault()],
            },
            { Kind: ForecastKind.Distribution, Edges: null, Labels: null } known => known with
            {
                Labels = [.. written.Select(LooseText.Composed).Distinct(Names.Comparer)],
            },
            var known => known,
        };
    }

    private static double? NumberOf(string text) => Parse(text.Split(BinMark)[0].TrimStart('q', 'Q'));

    private static double? UpperEdgeOf(string text) => text.Split(BinMark) is [_, var upper] ? Parse(upper) : null;

    private static double? Parse(string text) => WrittenNumber.Parse(text.Replace(',', '.'), '.')?.Value;

    private static double Rounded(double number) =>
        double.Parse(number.ToString(Precision, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
