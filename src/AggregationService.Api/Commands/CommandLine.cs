using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using AggregationService.Api.Commands.Terminal;

namespace AggregationService.Api.Commands;

/// <summary>Reads the arguments, and serves or runs a verb.</summary>
internal static class CommandLine
{
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(2);

    // A key may start with @, so no argument names a file of further arguments.
    private static readonly ParserConfiguration Syntax = new()
    {
        ResponseFileTokenReplacer = null,
        EnablePosixBundling = false,
    };

    public static async Task<int> RunAsync(string[] args, Func<WebApplicationBuilder, Task> serve)
    {
        // The project file adds this to dotnet run.
        string? typedIn = null;
        if (args is ["--typed-in", var folder, .. var typed])
        {
            typedIn = folder;
            args = typed;
        }

        var root = new ServeCommand(args, serve) { new BacktestCommand(), new CombineCommand() };
        var isVerb = root.Subcommands.Any(verb => verb.Name == args.FirstOrDefault());
        var parsed = root.Parse(isVerb ? args : root.WithoutSettings(), Syntax);
        var asksForText = parsed.Action is HelpAction || ServeCommand.IsAskedForText(parsed);
        if (!asksForText && FirstMistake(parsed, isVerb) is { } mistake)
        {
            Remark.Write($"{mistake} See {(isVerb ? $"{args[0]} --help" : "--help")}.");
            return ExitCodes.Misused;
        }

        if (isVerb && typedIn is not null)
        {
            Environment.CurrentDirectory = typedIn;
        }

        // The service has its own way of stopping, in which it first finishes its requests.
        return await parsed.InvokeAsync(
            new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = isVerb ? TimeToStop : null,
            }
        );
    }

    private static string? FirstMistake(ParseResult parsed, bool isVerb)
    {
        var command = parsed.CommandResult;
        if (!isVerb && command.Parent is not null)
        {
            return $"The verb {command.Command.Name} comes first, and takes none of the service's settings.";
        }

        // The parser takes an option that it does not know for a file, and one that follows another for its value.
        var files = command.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens);
        var unknown = files.Select(file => file.Value).Where(name => name is ['-', _, ..] && !Path.Exists(name));
        if (unknown.Concat(parsed.UnmatchedTokens).FirstOrDefault() is { } stranger)
        {
            var name = stranger.Split('=')[0];
            var isSetting = !isVerb && name is ['-', '-', ..] && name.Contains(':');
            return isSetting ? $"{name} needs a value." : $"Unknown argument '{name}'.";
        }

        return command.Children.OfType<OptionResult>().FirstOrDefault(LacksValue) is { } bare
            ? $"{bare.Option.Name} needs a value."
            : parsed.Errors.Select(error => error.Message).FirstOrDefault();
    }

    private static bool LacksValue(OptionResult given) =>
        given is { Implicit: false, Option.Arity.MinimumNumberOfValues: > 0 }
        && (
            given.Tokens.Count < given.IdentifierTokenCount
            || given.Tokens.Any(token => token.Value.StartsWith("--", StringComparison.Ordinal))
        );
}
