using System.Globalization;
using AggregationService.Core.Games;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Roles;

/// <summary>
/// Names the numbers of a prediction: by quantile level, by label, by bin (<c>0..5</c>, or its lower edge), or by
/// position from 1. <c>#2</c> is the second number of any kind, as in a JSON array.
/// </summary>
internal sealed class Components
{
    private const string BinMark = "..";
    private const int MostListed = 25;

    // A level that was worked out, or stored in single precision, is the level meant.
    private const double Tolerance = 2e-7;

    private readonly Dictionary<string, int> byLabel;
    private readonly double[] numbered;

    /// <param name="given">What is known of the forecast.</param>
    /// <param name="written">The components in the table, from which the rest follows.</param>
    /// <param name="limits">The limits.</param>
    public Components(ForecastOptions given, IReadOnlyCollection<string> written, Limits limits)
    {
        var numbers = written.Select(NumberOf).OfType<double>().Distinct().Order().ToArray();
        Shape = ShapeRules.Resolve(written.Count == 0 ? given : Complete(given, written, numbers), limits);
        byLabel = (Shape.Labels ?? []).Index().ToDictionary(label => label.Item, label => label.Index, Names.Comparer);

        // A vector's components may be any numbers, such as horizons from 0, when all of them are there.
        numbered = Shape switch
        {
            { Levels: { } levels } => levels,
            { Edges: { } edges } => edges[..^1],
            { Kind: not ForecastKind.Vector } => [],
            _ when numbers.Length == Shape.Size => numbers,
            _ => [.. Enumerable.Range(1, Shape.Size)],
        };
    }

    public Shape Shape { get; }

    public string Expectation
    {
        get
        {
            var what = Shape switch
            {
                { Levels: not null } => "levels",
                { Labels: not null } => "labels",
                { Edges: not null } => "bins",
                _ => "positions",
            };
            var first = Enumerable.Range(0, Math.Min(Shape.Size, MostListed)).Select(index => NameOf(Shape, index));
            return $"{what} {string.Join(", ", first)}{(Shape.Size > MostListed ? "…" : "")}";
        }
    }

    public static string NameOf(Shape shape, int index) =>
        shape switch
        {
            { Labels: { } labels } => labels[index],
            { Edges: { } edges } => $"{Show(edges[index])}{BinMark}{Show(edges[index + 1])}",
            _ => Show(shape.Levels?[index] ?? index + 1),
        };

    /// <summary>The level in a cell, without rounding noise; null if it is not between 0 and 1.</summary>
    public static double? LevelOf(string text) => NumberOf(text) is > 0 and < 1 and var level ? Rounded(level) : null;

    /// <summary>The component's place in a prediction, or null if it has none.</summary>
    public int? IndexOf(string text)
    {
        if (Shape.Labels is not null && byLabel.TryGetValue(LooseText.Composed(text.Trim()), out var label))
        {
            return label;
        }

        if (PositionOf(text) is { } position)
        {
            return position <= Shape.Size ? position - 1 : null;
        }

        if (NumberOf(text) is not { } number || IndexOf(number) is not { } index)
        {
            return null;
        }

        var fits =
            UpperEdgeOf(text) is not { } upper || (Shape.Edges is { } edges && AreClose(edges[index + 1], upper));
        return fits ? index : null;
    }

    public int? IndexOf(double number)
    {
        var found = Array.BinarySearch(numbered, number);
        if (found >= 0)
        {
            return found;
        }

        int?[] neighbours = [~found - 1, ~found];
        return neighbours
            .Where(index => index >= 0 && index < numbered.Length && AreClose(numbered[index.Value], number))
            .MinBy(index => Math.Abs(numbered[index.GetValueOrDefault()] - number));
    }

    /// <summary>
    /// Takes a name apart where a component follows: <c>gam[0.1]</c>, <c>gam_0.1</c>, <c>gam-lo-80</c>. The index is
    /// null for a level that this shape does not have.
    /// </summary>
    public (string Name, int? Index)? Locate(string column)
    {
        var quantile = Shape.Levels is null ? null : BoundName.AsQuantile(column);
        var isIntervalEnd = quantile is not null && BoundName.Parse(column)?.IsSure == true;
        if (!isIntervalEnd && quantile?.Model != "" && LocateSuffix(column) is { } found)
        {
            return found;
        }

        return quantile is var (model, level) ? (model, IndexOf(level)) : null;
    }

    private static ForecastOptions Complete(
        ForecastOptions given,
        IReadOnlyCollection<string> written,
        double[] numbers
    )
    {
        var areBins = written.All(text => UpperEdgeOf(text) is not null);
        var arePositions = written.All(text => PositionOf(text) is not null);
        var known = given with { Kind = given.Kind ?? KindOf(written, numbers, areBins, arePositions) };
        return known switch
        {
            { Kind: ForecastKind.Vector, Size: null, Weights: null } => known with
            {
                Size = arePositions ? written.Count : numbers.Length,
            },
            _ when arePositions => known,
            { Kind: ForecastKind.Quantiles, Levels: null } => known with
            {
                Levels = [.. numbers.Select(Rounded).Distinct()],
            },
            { Kind: ForecastKind.Distribution, Edges: null, Labels: null } when areBins => known with
            {
                Edges = [.. numbers, written.Max(UpperEdgeOf).GetValueOrDefault()],
            },
            { Kind: ForecastKind.Distribution, Edges: null, Labels: null } => known with
            {
                Labels = [.. written.Select(LooseText.Composed).Distinct(Names.Comparer)],
            },
            _ => known,
        };
    }

    private static ForecastKind KindOf(IEnumerable<string> written, double[] numbers, bool areBins, bool arePositions)
    {
        if (!arePositions && (numbers.Length == 0 || areBins))
        {
            return ForecastKind.Distribution;
        }

        return !arePositions && numbers.All(number => number is > 0 and < 1)
            ? ForecastKind.Quantiles
            : throw Invalid(
                $"The components {Prose.List(written)} do not tell what is forecast; "
                    + "add kind=vector or kind=distribution."
            );
    }

    private static int? PositionOf(string text) =>
        text is ['#', .. var digits]
        && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var position)
        && position > 0
            ? position
            : null;

    private static double? NumberOf(string text) => Parse(text.Split(BinMark)[0].TrimStart('q', 'Q'));

    private static double? UpperEdgeOf(string text) => text.Split(BinMark) is [_, var upper] ? Parse(upper) : null;

    private static double? Parse(string text) => WrittenNumber.Parse(text.Replace(',', '.'), '.')?.Value;

    // Whole numbers, such as large edges, have no noise.
    private static bool AreClose(double exact, double number) =>
        exact == number || (!double.IsInteger(number) && Math.Abs(exact - number) <= Tolerance * Math.Abs(exact));

    private static double Rounded(double level) =>
        double.Parse(level.ToString("G7", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private (string Name, int? Index)? LocateSuffix(string column)
    {
        var isBracketed = column.EndsWith(']');
        for (var at = 1; at < column.Length - 1; at++)
        {
            var startsSuffix = isBracketed ? column[at] == '[' : column[at] is '_' or ':' or '.' or ' ' or '-' or '/';
            if (startsSuffix && IndexOf(column[(at + 1)..^(isBracketed ? 1 : 0)].Trim()) is { } index)
            {
                return (column[..at].Trim(), index);
            }
        }

        return null;
    }
}
