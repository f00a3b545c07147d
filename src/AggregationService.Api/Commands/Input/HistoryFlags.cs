using System.CommandLine;
using AggregationService.Api.Tables;
using AggregationService.Tables;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands.Input;

/// <summary>The arguments that name a history's files, and the table parameters as options.</summary>
internal sealed class HistoryFlags
{
    private readonly QueryFlags<TableQuery> columns = new();
    private readonly QueryFlags<PanelTableQuery> keys = new();
    private readonly Option<string[]> outcomes = new("--outcomes")
    {
        Description = "A table of outcomes, where they are not beside the forecasts. It may be repeated.",
        HelpName = "file",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> outcomesWith = new("--outcomes-with")
    {
        Description = "A table option for the outcomes alone, such as series=store. It may be repeated.",
        HelpName = "name=value",
        Arity = ArgumentArity.OneOrMore,
    };

    public Argument<string[]> Files { get; } =
        new("files")
        {
            Description = "CSV, Parquet, xlsx or JSON, plain or packed; a hub's folder; or - for standard input.",
            Arity = ArgumentArity.ZeroOrMore,
        };

    public IEnumerable<Option> Options => [outcomes, outcomesWith, .. keys.Options, .. columns.Options];

    /// <param name="output">The file that the verb will write, which must not be read.</param>
    public HistoryFiles Open(ParseResult parsed, string? output, CancellationToken cancellation)
    {
        var paths = parsed.GetValue(Files) ?? [];
        var outcomePaths = parsed.GetValue(outcomes) ?? [];
        var own = parsed.GetValue(outcomesWith) ?? [];
        if (paths.Length == 0 && !Console.IsInputRedirected)
        {
            throw Invalid("Name a file or a hub's folder, or pipe a table in. See --help.");
        }

        if (own.Length > 0 && outcomePaths.Length == 0)
        {
            throw Invalid("--outcomes-with describes a table of outcomes; name it with --outcomes.");
        }

        var finder = new FileFinder(output, cancellation);
        var outcomeFile = outcomePaths.Length == 0 ? null : new OutcomeFiles(finder.Find(outcomePaths), Parse(own));
        var forecasts = finder.Find(paths.Length == 0 ? [FileFinder.StandardInput] : paths);
        return new HistoryFiles(finder, forecasts, Read(parsed), outcomeFile, cancellation)
        {
            IsHub = paths.Any(FileFinder.IsHub),
            Title = paths is [var first, ..] ? FileFinder.TitleOf(first, paths.Length - 1) : "standard input",
        };
    }

    private static TableOptions Parse(string[] parameters)
    {
        var flags = new HistoryFlags();
        var command = new Command("outcomes");
        foreach (var option in flags.keys.Options.Concat(flags.columns.Options))
        {
            command.Add(option);
        }

        var parsed = command.Parse([.. parameters.Select(parameter => $"--{parameter}")]);
        return parsed.Errors.Count == 0 && parameters.All(parameter => parameter.Contains('='))
            ? flags.Read(parsed)
            : throw Invalid("--outcomes-with takes a table option and its value, such as 'series=store', once each.");
    }

    private TableOptions Read(ParseResult parsed) => columns.Read(parsed).ToOptions(keys.Read(parsed));
}
