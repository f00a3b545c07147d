using System.Globalization;
using System.Text.RegularExpressions;

namespace AggregationService.Tables.Roles;

/// <summary>
/// The name of a column that goes with a model's forecast: a bound, a quantile, a spread or an error.
/// </summary>
/// <param name="Model">The model's name; empty if the column has none, as in <c>Lo 80</c>.</param>
/// <param name="Level">The quantile that it is, if the name tells.</param>
/// <param name="IsSure">
/// Whether no model would be called so. <c>price_high</c> is a bound only beside <c>price</c>.
/// </param>
internal sealed partial record BoundName(string Model, double? Level, bool IsSure)
{
    private const string Start = @"^((?<model>.+?)[-_.: /]+)??";
    private const string Side = "((?<low>lo|low|lower|lwr)|hi|high|upper|upr)";
    private const string Share = @"(?<number>[0-9]+(\.[0-9]+)?)%?";
    private const int Longest = 1000;

    /// <summary>Prophet's bounds do not say their level. Its default is an interval of 80%.</summary>
    public static bool IsProphets(string name) => name is "yhat_lower" or "yhat_upper";

    public static BoundName? Parse(string name)
    {
        if (name.Length > Longest)
        {
            return null;
        }

        if (IsProphets(name))
        {
            return new(name[..4], name.EndsWith("lower", StringComparison.Ordinal) ? 0.1 : 0.9, IsSure: true);
        }

        if (IntervalEnd().Match(name) is { Success: true, Groups: var end } && Fraction(end) is { } coverage)
        {
            return new(end["model"].Value, (end["low"].Success ? 1 - coverage : 1 + coverage) / 2, IsSure: true);
        }

        if (Quantile().Match(name) is { Success: true, Groups: var quantile } && Fraction(quantile) is { } level)
        {
            return new(quantile["model"].Value, level, IsSure: false);
        }

        return Companion().Match(name) is { Success: true, Groups: var other }
            ? new(other["model"].Value, null, other["sure"].Success)
            : null;
    }

    /// <summary>
    /// The model and the level in any name that ends in one: also <c>gam[0.1]</c> and <c>gam-median</c>.
    /// </summary>
    public static (string Model, double Level)? AsQuantile(string name)
    {
        if (name.Length > Longest)
        {
            return null;
        }

        if (Parse(name) is { Level: { } level } bound)
        {
            return (bound.Model, level);
        }

        if (Median().Match(name) is { Success: true } median)
        {
            return (median.Groups["model"].Value, 0.5);
        }

        return PlainLevel().Match(name) is { Success: true, Groups: var plain } && Fraction(plain) is { } fraction
            ? (plain["model"].Value.Trim(), fraction)
            : null;
    }

    /// <summary>80 and 0.8 are one share.</summary>
    private static double? Fraction(GroupCollection parts)
    {
        var number = double.Parse(parts["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        var fraction = number >= 1 || parts[0].ValueSpan.TrimEnd(']').EndsWith('%') ? number / 100 : number;
        return fraction is > 0 and < 1 ? fraction : null;
    }

    // a-lo-80 as Nixtla writes it, Lo 80 as R's forecast does, and 80%_lower as fable does.
    [GeneratedRegex($"{Start}({Side}[-_. ]?{Share}|{Share}[-_. ]{Side})$", RegexOptions.IgnoreCase)]
    private static partial Regex IntervalEnd();

    // a_q0.1, a_ql0.1, a_p10, a 10%, and AutoGluon's bare 0.1.
    [GeneratedRegex(
        $@"{Start}(q[-_]?|ql|p|quantile[-_ ]?)(?<number>0?\.[0-9]+|[0-9]{{2}}(\.[0-9]+)?|2\.5|5)$"
            + $@"|{Start}(?<number>[0-9]+(\.[0-9]+)?)%$|^(?<number>0[.,][0-9]+)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Quantile();

    [GeneratedRegex(
        $"{Start}((?<sure>lower|upper|lwr|upr|resid|residuals?|stderr|(conf|ci|pi)[-_. ](lo|hi|low|high))"
            + "|lb|ub|lo|hi|low|high|se|sd|std|sigma|variance|err|error)"
            + "([-_. ]?(bound|ci|pi))?$|^((?<sure>lower|upper)|lo|hi|error|err|se|sd)[-_. ](?<model>.+)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Companion();

    [GeneratedRegex($"{Start}median$", RegexOptions.IgnoreCase)]
    private static partial Regex Median();

    [GeneratedRegex(
        @"^((?<model>.+?)[-_.: /\[]+)??q?((?<number>0[.,][0-9]+)|(?<number>[0-9]+([.,][0-9]+)?)%)\]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex PlainLevel();
}
