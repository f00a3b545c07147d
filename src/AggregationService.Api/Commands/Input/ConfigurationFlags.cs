using System.CommandLine;
using System.Globalization;
using AggregationService.Api.Backtests;
using AggregationService.Core.Algorithms;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands.Input;

/// <summary>The options that say what is forecast and how to combine it: those of a backtest's query.</summary>
internal sealed class ConfigurationFlags
{
    private readonly QueryFlags<BacktestQuery> query;
    private readonly bool isForOne;
    private readonly Option<string> algorithms;
    private readonly Option<string> intervals = new("--intervals")
    {
        Description = "The coverage of prediction intervals around a point forecast, such as 0.8,0.95.",
        HelpName = "levels",
    };

    private ConfigurationFlags(Option<string> algorithms, bool isForOne, params string[] without)
    {
        this.algorithms = algorithms;
        this.isForOne = isForOne;
        query = new([nameof(BacktestQuery.Algorithms), .. without]);
        Describe(
            nameof(BacktestQuery.Kind),
            $"What is forecast: {Choices<ForecastKind>()}. Unless given, the file decides."
        );
        Describe(nameof(BacktestQuery.Loss), $"The loss: {Choices<LossName>()}.");
        Describe(nameof(BacktestQuery.Level), "The quantile at which the pinball loss of a point aims.");
        Describe(nameof(BacktestQuery.Range), "The outcomes' range, as low,high. Some algorithms need it.");
        Describe(nameof(BacktestQuery.Options), "Any other members of the configuration: JSON, or a file of it.");
    }

    public IEnumerable<Option> Options => [algorithms, intervals, .. query.Options];

    public static ConfigurationFlags ForRanking()
    {
        var algorithms = new Option<string>("--algorithms", "--algorithm")
        {
            Description = "The algorithms to rank, separated by commas; all unless given.",
            HelpName = "names",
        };
        var flags = new ConfigurationFlags(algorithms, isForOne: false);
        flags.Describe(nameof(BacktestQuery.LeaveOneOut), "Run one algorithm without each model in turn.");
        return flags;
    }

    public static ConfigurationFlags ForOne()
    {
        var algorithm = new Option<string>("--algorithm")
        {
            Description = $"The algorithm; {Catalogue.Default.Name} unless given.",
            HelpName = "name",
        };
        return new(algorithm, isForOne: true, nameof(BacktestQuery.Switches), nameof(BacktestQuery.LeaveOneOut));
    }

    /// <summary>The request that goes with a table.</summary>
    public BacktestRequest Read(ParseResult parsed)
    {
        var given = query.Read(parsed);
        if (given.Options is { } path && !path.TrimStart().StartsWith('{'))
        {
            given = File.Exists(path)
                ? given with
                {
                    Options = File.ReadAllText(path),
                }
                : throw Invalid($"--options is {Quote(path)}, which is neither a JSON object nor a file.");
        }

        var request = Complete(parsed, given.ForFile(Unserved.Json));
        return isForOne && request.Configurations is not (null or [not null])
            ? throw Invalid("combine takes one algorithm; backtest compares several.")
            : request;
    }

    /// <summary>A request that holds its own history, with what the options add.</summary>
    public BacktestRequest AddTo(ParseResult parsed, BacktestRequest sent) =>
        query.Read(parsed).Options is null
            ? Complete(parsed, sent)
            : throw Invalid("--options goes with a table; put its members in the JSON request.");

    private static string Choices<T>()
        where T : struct, Enum => Spelling.List(Enum.GetValues<T>());

    private static double Level(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var level)
            ? level
            : throw Invalid("--intervals must be numbers separated by commas, such as 0.8,0.95.");

    private void Describe(string property, string description) => query[property].Description = description;

    private BacktestRequest Complete(ParseResult parsed, BacktestRequest request)
    {
        var names = parsed.GetValue(algorithms);

        // A misspelt name is refused now, and not after a large folder has been read.
        foreach (var name in names?.Split(',', StringSplitOptions.TrimEntries) ?? [])
        {
            Catalogue.Find(name);
        }

        var completed = (query.Read(parsed) with { Algorithms = names }).AddTo(request);
        return parsed.GetValue(intervals) is { } levels
            ? completed with
            {
                Intervals = [.. levels.Split(',').Select(Level)],
            }
            : completed;
    }
}
