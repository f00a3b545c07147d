using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Definition;

/// <summary>An entry of the catalogue.</summary>
internal sealed record Algorithm
{
    private const int MostComponents = 10_000;

    private static readonly Parameter PerComponentParameter = Parameter.Flag(
        "perComponent",
        "Learn separate weights for each quantile level or vector component.",
        false
    );

    public required string Name { get; init; }

    public required string Summary { get; init; }

    /// <summary>The guarantee in a sentence, or that there is none.</summary>
    public required string Guarantee { get; init; }

    /// <summary>The source, by author and title.</summary>
    public string? Paper { get; init; }

    public IReadOnlyList<Parameter> Parameters { get; init; } = [];

    /// <summary>Makes a learner, or throws a <see cref="RefusalException"/> that says what would work.</summary>
    public required Func<Game, Arguments, Learner> Create { get; init; }

    /// <summary>
    /// Parameters, as JSON, that between them reach every mode. They decide the games listed, and the contract suite
    /// runs each.
    /// </summary>
    public IReadOnlyList<string> Variants { get; init; } = ["{}"];

    /// <summary>Whether its learner screens the predictions itself, which it then does unless told not to.</summary>
    public bool HasOwnScreen { get; init; }

    /// <summary>Its own parameters and those that every algorithm has.</summary>
    public IReadOnlyList<Parameter> AllParameters => [.. Parameters, PerComponentParameter, ScreenParameter];

    private Parameter ScreenParameter =>
        Parameter.Flag(
            "screen",
            "Set aside predictions that look broken, such as a stray zero or a wrong unit.",
            HasOwnScreen
        );

    /// <summary>
    /// Checks the parameters for this game. Returns them with all defaults, and a way to make new learners.
    /// </summary>
    public (AlgorithmOptions Options, Func<Learner> NewLearner) Configure(Game game, AlgorithmOptions? options)
    {
        var arguments = new Arguments(Arguments.Admit(options?.Parameters ?? [], AllParameters, "algorithm"));
        var perComponent = arguments.Flag(PerComponentParameter.Name);
        if (perComponent && game.Kind is not (ForecastKind.Vector or ForecastKind.Quantiles))
        {
            throw Invalid(
                $"algorithm.perComponent needs a vector or quantiles forecast, but this one is {game.Kind.Spelled()}."
            );
        }

        Limits.CheckCount(perComponent ? game.Size : 0, MostComponents, "components with their own weights");
        Learner NewLearner() =>
            perComponent ? new PerComponent(game, part => Create(part, arguments)) : Create(game, arguments);

        // Making one learner refuses what makes no sense, and fills in the defaults that depend on the game.
        NewLearner();
        return (
            new AlgorithmOptions(Name) { Parameters = Arguments.Admit(arguments.Values, AllParameters, "algorithm") },
            NewLearner
        );
    }
}
