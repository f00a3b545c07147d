using System.Text.RegularExpressions;

namespace AggregationService.Tables.Roles;

/// <summary>The names by which columns are recognised, as <see cref="Fold"/> spells them.</summary>
internal static partial class ColumnNames
{
    public const string ExpertPrefix = "expert:";
    public const string FeaturePrefix = "feature:";
    public const string IssuedPrefix = "issued:";

    /// <summary>What a forecast is for, in order of preference.</summary>
    public static readonly string[] Targets = Words("round key targetenddate targetdate");

    /// <summary>When a forecast was made.</summary>
    public static readonly string[] Origins = Words("referencedate origindate forecastdate cutoff");

    /// <summary>The same, if the column holds times. An origin may be an airport too.</summary>
    public static readonly string[] PossibleOrigins = Words(
        "origin issued issuedat issuedate issuetime forecastorigin forecasttime origintime referencetime cutoffdate "
            + "cutofftime inittime initdate rundate runtime madeat forecastedat forecastcreationdate"
    );

    /// <summary>Dates, their parts, and counters, in order of preference.</summary>
    public static readonly string[] Times = Words(
        "date datetime timestamp time ds datum fecha period day week epiweek month quarter year t step"
    );

    public static readonly string[] Keys = [.. Targets, .. Times, "id", .. Origins];

    public static readonly string[] Outcomes = Words(
        "outcome y actual actuals observed observation obs truth ytrue oraclevalue"
    );

    /// <summary>Names that may be an outcome's, and hardly a model's.</summary>
    public static readonly string[] PossibleOutcomes = Words(
        "realised realized realisation realization real true truevalue groundtruth measured measurement yactual yobs "
            + "yobserved actualvalue observedvalue targetvalue sales demand"
    );

    public static readonly string[] Series = Words("series uniqueid itemid location seriesid");

    /// <summary>What else tells series apart, or says what is forecast.</summary>
    public static readonly string[] Ids =
    [
        .. Series,
        .. Words("id store shop item sku product site station region zone country state fips zip dept customer meter"),
    ];

    public static readonly string[] Tasks = Words(
        "target targettype targetvariable agegroup age scenario scenarioid pathogen disease"
    );

    public static readonly string[] Horizons = Words("horizon h fh lead leadtime ahead stepsahead forecasthorizon");
    public static readonly string[] Hours = Words("hour hr hourofday hourending time minute halfhour settlementperiod");

    /// <summary>Counters and parts of the calendar that stand beside a time.</summary>
    public static readonly string[] Counters =
    [
        .. Times,
        .. Hours,
        .. Words("weekday dow dayofweek dayofyear weekofyear fold window split cvwindow"),
    ];

    public static readonly string[] Models = Words("model modelid modelname expert forecaster team");

    /// <summary>What pandas and tidyr call the column of former column names, beside one called value.</summary>
    public static readonly string[] MeltedModels = Words("variable name method key");

    public static readonly string[] Values = Words("value prediction predicted forecast yhat probability");

    /// <summary>Names for the value where a table has a column of models, and none of <see cref="Values"/>.</summary>
    public static readonly string[] PossibleValues = Words("mean median pred ypred predictions point pointforecast");

    public static readonly string[] Components = Words(
        "level quantile quantilelevel outputtypeid label class bin binstartincl component"
    );

    public static readonly string[] Remarks = Words("note notes comment comments remark remarks");
    public static readonly string[] Discount = ["discount"];
    public static readonly string[] Weight = ["weight"];
    public static readonly string[] AsOf = ["asof"];
    public static readonly string[] Final = ["final"];
    public static readonly string[] Void = ["void"];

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

    /// <summary>
    /// Lower case, without spaces, punctuation or a unit in parentheses: <c>As of</c>, <c>as_of</c> and <c>asOf</c> are
    /// one name.
    /// </summary>
    public static string Fold(string name)
    {
        var unit = name.EndsWith(')') ? name.LastIndexOf('(') : -1;
        var bare = unit > 0 ? name[..unit] : name;
        return Punctuation().Replace(bare, "").ToLowerInvariant();
    }

    /// <summary>Takes <c>gam[0.1]</c> apart.</summary>
    public static (string Name, string? Component) Split(string column) =>
        column.EndsWith(']') && column.LastIndexOf('[') is > 0 and var open
            ? (column[..open].Trim(), column[(open + 1)..^1].Trim())
            : (column, null);

    public static bool HasPrefix(string name, string prefix) =>
        name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase);

    public static string WithoutPrefix(string name, string prefix) =>
        HasPrefix(name, prefix) ? name[prefix.Length..] : name;

    /// <summary>How many of the roles the names fill.</summary>
    public static int CountRoles(IEnumerable<string> names)
    {
        var folded = names.Select(name => Fold(Split(name).Name)).ToHashSet();
        return Roles.Count(role => role.Any(folded.Contains));
    }

    /// <summary>Whether the names are those of one model's submission to a hub.</summary>
    public static bool LackModel(IEnumerable<string> names)
    {
        var folded = names.Select(Fold).ToHashSet();
        return folded.Contains("value")
            && (folded.Overlaps(Components) || folded.Contains("outputtype"))
            && !folded.Overlaps(Models)
            && !folded.Overlaps(MeltedModels);
    }

    /// <summary>Whether an expert of this name needs <see cref="ExpertPrefix"/> in an export.</summary>
    public static bool IsReserved(string name) =>
        CountRoles([name]) > 0
        || Fold(name) is "series" or "origin" or "horizon"
        || Index().IsMatch(name)
        || Prefixed().IsMatch(name);

    /// <summary>What R, pandas, polars and Arrow call the column of row numbers.</summary>
    public static bool IsIndex(string name) => Index().IsMatch(name) || LaterIndex().IsMatch(name);

    /// <summary>Names that row numbers get when they are read and saved again, but that a model may have too.</summary>
    public static bool MayBeIndex(string name) => PossibleIndex().IsMatch(name);

    /// <summary>
    /// Whether the name ends in the word id, as <c>store_id</c> and <c>storeId</c> do and hybrid does not.
    /// </summary>
    public static bool EndsInId(string name) => IdSuffix().IsMatch(name);

    private static string[] Words(string words) => words.Split(' ');

    [GeneratedRegex("[-_. \u00A0]")]
    private static partial Regex Punctuation();

    [GeneratedRegex(@"^(|unnamed: ?\d+|\.\.\.\d+|index|#)$", RegexOptions.IgnoreCase)]
    private static partial Regex Index();

    [GeneratedRegex(
        @"^(unnamed[:._ ]+\d+(\.\d+)+|unnamed[._]+\d+|__index_level_\d+__|_duplicated_\d+"
            + "|_row|row[._ ]?(names?|id|nr|num|number))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LaterIndex();

    [GeneratedRegex(@"^(X(\.\d+)?|V1|_c0|[Cc]olumn_?[01]|level_0|[Rr]ow|idx|[Nn][or]\.?)$")]
    private static partial Regex PossibleIndex();

    [GeneratedRegex("([-_. ]([Ii][Dd]|nbr|code)|[a-z]I[Dd])$")]
    private static partial Regex IdSuffix();

    [GeneratedRegex($"^({ExpertPrefix}|{FeaturePrefix}|{IssuedPrefix})", RegexOptions.IgnoreCase)]
    private static partial Regex Prefixed();
}
