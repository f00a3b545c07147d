using System.Text.RegularExpressions;
using Spectre.Console;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>One line on standard error.</summary>
internal static partial class Remark
{
    public static void Write(string text)
    {
        var line = Screens.Printable(text);
        if (ProgressBar.IsShown)
        {
            Screens.ForRemarks.WriteLine(line);
        }
        else
        {
            Console.Error.WriteLine(line);
        }
    }

    /// <summary>Writes a message that was worded for the routes.</summary>
    public static void WriteInOptions(string message) => Write(InOptions(message));

    /// <summary>A route's <c>outcome=NAME</c> is a verb's <c>--outcome NAME</c>. Quotations stay.</summary>
    public static string InOptions(string message) =>
        QuotationOrParameter()
            .Replace(message, found =>
                found.Groups["name"] is { Success: true } name
                    ? $"--{name.Value}{(found.Groups["valued"].Success ? " " : "")}"
                    : found.Value
            )
            .Replace(" (Backtests__Seconds)", " (--seconds)", StringComparison.Ordinal)
            .Replace("In the parameter options", "In --options", StringComparison.Ordinal)
            .Replace("With strict,", "With --strict,", StringComparison.Ordinal)
            .Replace("nothing was stored", "nothing was written", StringComparison.Ordinal);

    [GeneratedRegex(
        @"(?<!\w)'.*?'(?!\w)|(?<![\w=-])(?<name>key|series|origin|target|issued|outcome|experts|features|ignore|model"
            + @"|component|value|where|order|dates|separator|decimal|encoding|sheet|delay|kind|range|loss)"
            + @"=(?<valued>(?=[^\s.,;]))?"
    )]
    private static partial Regex QuotationOrParameter();
}
