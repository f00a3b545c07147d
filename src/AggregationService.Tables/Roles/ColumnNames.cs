using System.Text.RegularExpressions;

namespace AggregationService.Tables.Roles;

/// <summary>The names by which columns are recognised, as <see cref="Fold"/> spells them.</summary>
internal static partial class ColumnNames
{
    public const string ExpertPrefix = "expert:",
        FeaturePrefix = "feature:",
        IssuedPrefix = "issued:";

    /// <summary>What a forecast is for, in the order in which a long file prefers them.</summary>
    public static readonly string[] Targets = ["round", "key", "targetenddate", "targetdate"];

    /// <summary>When a forecast was made. Within a round of a long file, these may differ.</summary>
    public static readonly string[] Origins = ["referencedate", "origindate", "forecastdate", "cutoff"];

    public static readonly string[] Keys =
    [
        .. Targets,
        "date",
        "datetime",
        "timestamp",
        "time",
        "ds",
        "datum",
        "fecha",
        "period",
        "day",
        "week",
        "epiweek",
        "month",
        "quarter",
        "year",
        "t",
        "step",
        "id",
        .. Origins,
    ];

    public static readonly string[] Outcomes =
    [
        "outcome",
        "y",
        "actual",
        "actuals",
        "observed",
        "observation",
        "obs",
        "truth",
        "ytrue",
        "oraclevalue",
    ];
    public static readonly string[] Models = ["model", "modelid", "modelname", "expert", "forecaster", "team"];
    public static readonly string[] Values = ["value", "prediction", "predicted", "forecast", "yhat", "probability"];
    public static readonly string[] Components =
    [
        "level",
        "quantile",
        "quantilelevel",
        "outputtypeid",
        "label",
        "class",
        "bin",
        "binstartincl",
        "component",
    ];
    public static readonly string[] Remarks = ["note", "notes", "comment", "comments", "remark", "remarks"];
    public static readonly string[] Discount = ["discount"],
        Weight = ["weight"],
        AsOf = ["asof"],
        Final = ["final"],
        Void = ["void"];

    private static readonly string[][] Roles =
    [
        Keys,
        Outcomes,
        Models,
        Values,
        Components,
        Remarks,
        Discount,
        Weight,
        AsOf,
        Final,
        Void,
        ["target"],
    ];

    /// <summary>Lower case, without spaces, punctuation or a unit in parentheses: <c>As of</c>, <c>as_of</c> and <c>asOf</c> are one name.</summary>
    public static string Fold(string name) =>
        string.Concat(
                name[..(name.EndsWith(')') && name.LastIndexOf('(') is > 0 and var unit ? unit : name.Length)]
                    .Where(letter => letter is not (' ' or '_' or '-' or '.' or '\u00A0'))
            )
            .ToLowerInvariant();

    /// <summary>How many of the roles the names fill.</summary>
    public static int CountRoles(IEnumerable<string> names)
    {
        var folded = names.Select(name => Fold(Tables.Roles.Components.Split(name).Name)).ToHashSet();
        return Roles.Count(role => role.Any(folded.Contains));
    }

    /// <summary>Whether an expert of this name needs <see cref="ExpertPrefix"/> to be read as one.</summary>
    public static bool IsReserved(string name) => CountRoles([name]) > 0 || IsIndex(name) || Prefixed().IsMatch(name);

    /// <summary>What R and pandas call the column of row numbers.</summary>
    public static bool IsIndex(string name) => Index().IsMatch(name);

    [GeneratedRegex(@"^(|unnamed: ?\d+|\.\.\.\d+|index|#)$", RegexOptions.IgnoreCase)]
    private static partial Regex Index();

    [GeneratedRegex($"^({ExpertPrefix}|{FeaturePrefix}|{IssuedPrefix})", RegexOptions.IgnoreCase)]
    private static partial Regex Prefixed();
}
