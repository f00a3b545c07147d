using System.Reflection;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Hosting;

/// <summary>A setting that the service cannot start with. The message says what would work.</summary>
internal sealed class SettingException(string message) : Exception(message);

/// <summary>Reads the arguments, and turns a failure to start into one clear line and an exit code.</summary>
internal static class CommandLine
{
    private const int Failed = 1;
    private const int Misused = 2;

    private const string Help = """
        Combines several models' forecasts online, as an HTTP service.

        Usage: aggregation-service [--urls URL] [--demo] [--Section:Setting VALUE]...

          --urls URL   where to listen (default http://127.0.0.1:5080)
          --demo       add three sessions of generated data, to see on the dashboard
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

    // Flags that take no value. Each stands for a setting that is true.
    private static readonly string[] Switches = ["--demo"];

    public static string Version =>
        typeof(CommandLine)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()
            ?.InformationalVersion.Split('+')[0]
        ?? "";

    public static async Task<int> RunAsync(string[] args, Func<WebApplicationBuilder, Task> serve)
    {
        if (args.Any(arg => arg is "--help" or "-h" or "--version"))
        {
            Console.WriteLine(args.Contains("--version") ? Version : Help);
            return 0;
        }

        var settings = Array.ConvertAll(args, arg => Switches.Contains(arg) ? $"{arg}=true" : arg);
        if (FirstMistake(settings) is { } mistake)
        {
            await Console.Error.WriteLineAsync($"{mistake} See --help.");
            return Misused;
        }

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
            await Console.Error.WriteLineAsync(failure.Message.ReplaceLineEndings(" "));
            return Failed;
        }
    }

    /// <summary>Reads a section of the settings. One that is misspelt or unreadable stops the start.</summary>
    public static T Read<T>(this IConfiguration configuration, string section)
        where T : new()
    {
        var known = typeof(T)
            .GetProperties()
            .Where(property => property.CanWrite)
            .Select(property => property.Name)
            .ToList();
        if (!string.IsNullOrEmpty(configuration[section]))
        {
            throw new SettingException(
                $"{section} is a group of settings; give each by its name, such as {section}__{known[0]}."
            );
        }

        var names = configuration.GetSection(section).GetChildren().Select(given => given.Key);
        if (names.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new SettingException(
                $"There is no setting {section}__{unknown}; {section} has {string.Join(", ", known)}."
            );
        }

        try
        {
            return configuration.GetSection(section).Get<T>() ?? new();
        }
        catch (InvalidOperationException failure)
        {
            throw new SettingException(failure.Message);
        }
    }

    private static string? FirstMistake(string[] args)
    {
        for (var i = 0; i < args.Length; i++)
        {
            var name = args[i].Split('=')[0];
            if (
                !name.StartsWith("--", StringComparison.Ordinal)
                || !(name.Contains(':') || name is "--urls" or "--environment" || Switches.Contains(name))
            )
            {
                return $"Unknown argument '{name}'.";
            }

            if (args[i].Contains('='))
            {
                continue;
            }

            i++;
            if (i == args.Length || args[i].StartsWith("--", StringComparison.Ordinal))
            {
                return $"{name} needs a value.";
            }
        }

        return null;
    }
}
