using Spectre.Console;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>The two streams. One that is piped gets no colour, no animation and no broken lines.</summary>
internal static class Screens
{
    private const int UnboundedWidth = 100_000;
    private const int UsualWidth = 80;

    private static readonly Lazy<IAnsiConsole> Error = new(() => Open(Console.Error, Console.IsErrorRedirected));

    public static IAnsiConsole ForRemarks => Error.Value;

    public static IAnsiConsole ForResults() => Open(Console.Out, Console.IsOutputRedirected);

    /// <summary>A user's text on one line, with nothing in it that a terminal would obey.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    private static IAnsiConsole Open(TextWriter writer, bool isPiped)
    {
        var isPlain = isPiped || Environment.GetEnvironmentVariable("TERM") == "dumb";
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = isPlain ? AnsiSupport.No : AnsiSupport.Detect,
                ColorSystem = isPlain ? ColorSystemSupport.NoColors : ColorSystemSupport.Detect,
                Interactive = isPlain ? InteractionSupport.No : InteractionSupport.Yes,

                // These would turn colour back on in a build server's log.
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        if (isPiped || console.Profile.Width < 1)
        {
            console.Profile.Width = isPiped ? UnboundedWidth : UsualWidth;
        }

        return console;
    }
}
