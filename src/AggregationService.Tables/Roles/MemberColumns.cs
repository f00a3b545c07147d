using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Roles;

/// <summary>The columns that speak of a round and not of an expert, which every layout has alike.</summary>
internal sealed class MemberColumns
{
    private readonly TableScan scan;
    private readonly int[] features;
    private readonly int? discount;
    private readonly int? weight;
    private readonly TimeColumns? asOf;
    private readonly int? final;
    private readonly int? isVoid;

    /// <param name="hasInputs">False for a table of outcomes, which has no features, discount or weight.</param>
    public MemberColumns(TableScan scan, bool hasInputs = true)
    {
        this.scan = scan;
        var columns = scan.Columns;
        features = hasInputs ? TakeFeatures() : [];
        Limits.CheckCount(features.Length, scan.Limits.RegressionInputs, "regression inputs");
        Features = Array.ConvertAll(features, column =>
            ColumnNames.WithoutPrefix(columns[column], ColumnNames.FeaturePrefix).Trim()
        );
        discount = hasInputs ? Take("discount", ColumnNames.Discount) : null;
        weight = hasInputs ? Take("weight", ColumnNames.Weight) : null;
        asOf = Take("asOf", ColumnNames.AsOf) is { } column ? scan.Times.Add(new TimeColumns(columns, [column])) : null;
        final = Take("final", ColumnNames.Final);
        isVoid = Take("void", ColumnNames.Void);
    }

    public string[] Features { get; }

    public int? AsOf => asOf?.Parts[0];

    public bool HasVoid => isVoid is not null;

    /// <summary>The current row's members, still without its outcome.</summary>
    public RowMembers Read(TableRows rows) =>
        features.Length == 0 && (discount ?? weight ?? AsOf ?? final ?? isVoid) is null
            ? RowMembers.None
            : new()
            {
                Features = ReadFeatures(rows),
                Discount = Optional(rows, discount),
                Weight = Optional(rows, weight),
                AsOf = asOf is null || CellWords.IsAbsent(asOf.Text(rows)) ? null : scan.Times.Require(rows, asOf),
                Final = Flag(rows, final),
                Void = Flag(rows, isVoid),
            };

    private static double? Optional(TableRows rows, int? column) =>
        column is { } at && rows.Number(at) is var number && !double.IsNaN(number) ? number : null;

    private static bool Flag(TableRows rows, int? column)
    {
        if (column is not { } at || CellWords.IsAbsent(rows[at]))
        {
            return false;
        }

        return CellWords.Truth(rows[at])
            ?? throw rows.Unreadable(
                at,
                $"{rows.Shown(at)} is not true or false. "
                    + "If this is an expert, name it in experts= or call it expert:NAME."
            );
    }

    private int[] TakeFeatures()
    {
        var columns = scan.Columns;
        var known = (columns.IsExport ? [] : scan.Target.Features).ToHashSet(Names.Comparer);
        var named = columns.Take(scan.Options.Features, "features") ?? [];
        var recognised = columns
            .Rest()
            .Where(column =>
                known.Contains(columns[column]) || ColumnNames.HasPrefix(columns[column], ColumnNames.FeaturePrefix)
            );
        return [.. named.Concat(columns.Take([.. recognised])).Order()];
    }

    private int? Take(string member, string[] names)
    {
        var found = scan.Columns.TakeOne(null, member, names);
        if (found is { } column && !scan.Columns.IsExport)
        {
            scan.Notes.Add($"The {scan.Columns.Header.Describe(column)} is each row's {member}, not an expert.");
        }

        return found;
    }

    private NamedValues? ReadFeatures(TableRows rows)
    {
        var values = features.Length == 0 ? [] : new double[features.Length];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = rows.Number(features[k]);
        }

        if (Array.TrueForAll(values, double.IsNaN))
        {
            return null;
        }

        var missing = Array.FindIndex(values, double.IsNaN);
        return missing < 0
            ? new NamedValues(Features, values)
            : throw rows.Invalid(features[missing], "this feature is missing; every round needs every feature.");
    }
}
