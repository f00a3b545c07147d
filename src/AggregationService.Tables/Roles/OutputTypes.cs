using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Roles;

/// <summary>
/// Chooses among the kinds of output that a hub's table mixes: means, quantiles, probabilities and so on. Without a
/// column that names them, the rows that have no level are the points.
/// </summary>
internal sealed class OutputTypes
{
    private const string Other = "other";

    private static readonly string[] Known = ["mean", "point", "median", "quantile", "pmf", "cdf", "sample"];

    private readonly int? component;
    private readonly CellCache<string> known = new();
    private readonly OrderedDictionary<string, long> leftOut = [];
    private readonly string[] preferred;
    private string wanted;

    public OutputTypes(Columns columns, int? component, ForecastKind? kind)
    {
        this.component = kind is ForecastKind.Distribution or ForecastKind.Vector ? null : component;
        var named = columns.Free(column =>
            columns.Folded(column) == "outputtype"
            || (columns.Folded(column) == "type" && columns.Sample(column).All(cell => NameOf(cell) != Other))
        );
        Column = named is [var first, ..] ? columns.Take(first)[0] : null;
        preferred = kind switch
        {
            ForecastKind.Quantiles => ["quantile"],
            ForecastKind.Distribution => ["pmf"],
            ForecastKind.Binary => ["mean", "point", "pmf", "median", "quantile", "cdf"],
            ForecastKind.Point or ForecastKind.Vector => ["mean", "point", "median", "quantile", "sample"],
            _ => ["quantile", "mean", "point", "median", "pmf"],
        };
        wanted = preferred[0];
    }

    public int? Column { get; }

    /// <summary>Whether the rows must be looked at before one kind can be chosen.</summary>
    public bool NeedsChoice => preferred.Length > 1 && (Column ?? component) is not null;

    public IEnumerable<string> Notes =>
        leftOut.Select(entry =>
            $"Left out {Prose.Count(entry.Value, "row")} of the output "
            + $"type {entry.Key}, since {wanted} rows are what is read here."
        );

    public void ChooseAmong(IEnumerable<string> present) =>
        wanted = preferred.FirstOrDefault(present.Contains) ?? wanted;

    public bool IsWanted(string type) => type == wanted || type == Other;

    public string Of(TableRows rows)
    {
        if (Column is not { } column)
        {
            if (component is not { } level)
            {
                return Other;
            }

            return CellWords.IsAbsent(rows[level]) ? "point" : "quantile";
        }

        if (known.TryGet(rows[column], out var type))
        {
            return type;
        }

        var cell = rows[column].ToString();
        return known.Add(cell, NameOf(cell));
    }

    /// <summary>Whether the current row is of the chosen kind. The others are counted.</summary>
    public bool Admits(TableRows rows)
    {
        var type = Of(rows);
        if (!IsWanted(type))
        {
            leftOut[type] = leftOut.GetValueOrDefault(type) + 1;
        }

        return IsWanted(type);
    }

    private static string NameOf(string cell) =>
        cell.Equals("bin", StringComparison.OrdinalIgnoreCase)
            ? "pmf"
            : Array.Find(Known, type => type.Equals(cell, StringComparison.OrdinalIgnoreCase)) ?? Other;
}
