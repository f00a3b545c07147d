using System.CommandLine;
using System.CommandLine.Invocation;
using System.Reflection;
using AggregationService.Api.Commands.Terminal;
using AggregationService.Api.Hosting;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Commands;

/// <summary>The command with no verb, which serves. A failure to start becomes one line and an exit code.</summary>
internal sealed class ServeCommand : Command
{
    private const string Demo = "--demo";

    private const string Help = """
        Combines several models' forecasts online, as an HTTP service or on files.

        Usage: aggregation-service [--urls URL] [--demo] [--Section:Setting VALUE]...
               aggregation-service backtest FILE... [OPTION]...
               aggregation-service combine FILE... [OPTION]...

        The verbs need no server, and each has its own --help:

          backtest     rank the algorithms on a history, and say which to use
          combine      write a table back with the combined forecast

        With no verb, it serves:

          --urls URL   where to listen (default http://127.0.0.1:5080)
          --demo       add generated data, to see on the dashboard
          --version    print the version
          --help       print this

        Settings, as environment variables or as arguments with ':' for '__':

          ConnectionStrings__Postgres   use PostgreSQL (Npgsql's form, or a postgres:// URL)
          Storage__DataDirectory        the folder of the SQLite file, used when there is no PostgreSQL
          Auth__WriteKeys__0, ...       keys that may read and write, sent as "Authorization: Bearer KEY"
          Auth__ReadKeys__0, ...        keys that may only read
          Auth__Keys__0__Key, ...       with __Access (read or write) and __Prefix: a key for ids with that prefix
          Auth__AllowAnonymous          true to listen beyond loopback with no keys
        """;

    private readonly string[] args;
    private readonly Option[] flags =
    [
        new Option<string[]>("--urls") { Arity = ArgumentArity.OneOrMore },
        new Option<string[]>("--environment") { Arity = ArgumentArity.OneOrMore },
        new Option<bool>(Demo) { Arity = ArgumentArity.Zero },
    ];

    public ServeCommand(string[] args, Func<WebApplicationBuilder, Task> serve)
        : base("aggregation-service")
    {
        this.args = args;
        Array.ForEach(flags, Add);
        Add(new Option<bool>("--help", "-h") { Arity = ArgumentArity.Zero, Action = new Printing(Help) });
        Add(new Option<bool>("--version") { Arity = ArgumentArity.Zero, Action = new Printing(Version) });
        SetAction((_, _) => ServeAsync(serve));
    }

    private static string Version =>
        typeof(ServeCommand)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()
            ?.InformationalVersion.Split('+')[0]
        ?? "";

    public static bool IsAskedForText(ParseResult parsed) => parsed.Action is Printing;

    /// <summary>The arguments that are the parser's. Settings can have any name, and the host reads them.</summary>
    public List<string> WithoutSettings()
    {
        var rest = new List<string>();
        for (var place = 0; place < args.Length; place++)
        {
            var name = args[place].Split('=')[0];
            var hasValue = args[place].Contains('=');
            var isSetting = IsOption(name) && name.Contains(':');
            if (isSetting && !hasValue && args.ElementAtOrDefault(place + 1) is { } value && !IsOption(value))
            {
                place++;
            }
            else if (!hasValue || !(isSetting || flags.Any(flag => flag.Name == name)))
            {
                rest.Add(args[place]);
            }
        }

        return rest;
    }

    private static bool IsOption(string arg) => arg.StartsWith("--", StringComparison.Ordinal);

    private async Task<int> ServeAsync(Func<WebApplicationBuilder, Task> serve)
    {
        var settings = Array.ConvertAll(args, arg => arg == Demo ? $"{Demo}=true" : arg);
        try
        {
            await serve(
                WebApplication.CreateBuilder(
                    new WebApplicationOptions { Args = settings, ContentRootPath = AppContext.BaseDirectory }
                )
            );
            return Environment.ExitCode;
        }
        catch (Exception failure) when (failure is SettingException or StoreUnusableException)
        {
            Remark.Write(failure.Message);
            return ExitCodes.Failed;
        }
    }

    private sealed class Printing(string text) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            Console.WriteLine(text);
            return ExitCodes.Done;
        }
    }
}
