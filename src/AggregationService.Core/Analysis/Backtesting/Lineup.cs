using System.Text.Json.Nodes;
using AggregationService.Core.Algorithms;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Analysis.Backtesting;

/// <summary>A configuration to try.</summary>
/// <param name="Name">Its algorithm, with what sets it apart.</param>
/// <param name="Plan">It, checked.</param>
/// <param name="IsCurrent">Whether it is that of the session whose history is replayed.</param>
internal sealed record Candidate(string Name, SessionPlan Plan, bool IsCurrent = false);

/// <summary>An algorithm or configuration that has no place in the ranking.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Reason">Why, and what would let it run.</param>
internal sealed record SkippedCandidate(string Name, string Reason);

/// <summary>
/// The candidates of a backtest, who all play the game of <paramref name="Shared"/>, and the algorithms that cannot.
/// </summary>
internal sealed record Lineup(
    AggregatorOptions Shared,
    IReadOnlyList<Candidate> Candidates,
    IReadOnlyList<SkippedCandidate> Skipped
)
{
    public const int MostConfigurations = 100;

    /// <summary>
    /// Every algorithm with its default parameters, and the shared configuration's own if it names one.
    /// </summary>
    public static Lineup OfCatalogue(AggregatorOptions shared, Limits limits)
    {
        // What is wrong whatever the algorithm is a mistake in the request, and no reason to skip one.
        _ = new SessionPlan(shared with { Algorithm = shared.Algorithm ?? new("ml-poly") }, limits);
        var candidates = new List<Candidate>();
        var skipped = new List<SkippedCandidate>();
        foreach (var algorithm in Catalogue.All)
        {
            try
            {
                candidates.Add(
                    new Candidate(
                        algorithm.Name,
                        new SessionPlan(shared with { Algorithm = new(algorithm.Name) }, limits)
                    )
                );
            }
            catch (RefusalException refusal)
            {
                skipped.Add(new SkippedCandidate(algorithm.Name, refusal.Message));
            }
        }

        if (shared.Algorithm is not null)
        {
            var own = new SessionPlan(shared, limits);
            var isDefault =
                candidates.RemoveAll(candidate =>
                    OptionsJson.Print(candidate.Plan.Options) == OptionsJson.Print(own.Options)
                ) > 0;
            candidates.Insert(
                0,
                new Candidate(
                    isDefault ? own.AlgorithmName : $"{own.AlgorithmName} (as configured)",
                    own,
                    IsCurrent: true
                )
            );
        }

        return new Lineup(shared, candidates, skipped);
    }

    /// <summary>The shared configuration alone.</summary>
    public static Lineup OfOne(AggregatorOptions shared, Limits limits)
    {
        var plan = new SessionPlan(shared, limits);
        return new Lineup(
            shared,
            [new Candidate(plan.AlgorithmName, plan, IsCurrent: shared.Algorithm is not null)],
            []
        );
    }

    /// <summary>These configurations, each with the shared members that it leaves out.</summary>
    public static Lineup Of(AggregatorOptions shared, IReadOnlyList<AggregatorOptions?> configurations, Limits limits)
    {
        Limits.CheckCount(configurations.Count, MostConfigurations, "configurations");
        var first =
            configurations.Count > 0
                ? configurations[0]
                : throw Invalid("configurations is empty; list at least one, or leave it out to try every algorithm.");
        shared = shared with { Forecast = shared.Forecast ?? first?.Forecast, Loss = shared.Loss ?? first?.Loss };
        var game = Describe(Game.From(shared.Forecast, shared.Loss, limits));
        var candidates = new List<Candidate>();
        foreach (var given in configurations)
        {
            try
            {
                var plan = new SessionPlan(
                    Overlay(given ?? throw Invalid("It is null; it must be an object."), shared),
                    limits
                );
                var name = NameOf(given, plan);
                candidates.Add(
                    Describe(plan.Game) == game
                        ? new Candidate(
                            candidates.Exists(other => other.Name == name) ? $"{name} #{candidates.Count + 1}" : name,
                            plan
                        )
                        : throw Invalid(
                            "Its forecast or loss differs from the backtest's, and a ranking needs the same for all."
                        )
                );
            }
            catch (RefusalException refusal)
            {
                throw refusal.At($"Configuration {candidates.Count + 1}");
            }
        }

        return new Lineup(shared, candidates, []);
    }

    /// <summary>The members given, and the rest from another configuration.</summary>
    public static AggregatorOptions Overlay(AggregatorOptions given, AggregatorOptions rest) =>
        new()
        {
            Experts = given.Experts ?? rest.Experts,
            Prior = given.Prior ?? rest.Prior,
            Forecast = given.Forecast ?? rest.Forecast,
            Loss = given.Loss ?? rest.Loss,
            Algorithm = given.Algorithm ?? rest.Algorithm,
            Discount = given.Discount ?? rest.Discount,
            Revisions = given.Revisions ?? rest.Revisions,
            InvalidPredictions = given.InvalidPredictions ?? rest.InvalidPredictions,
            Intervals = given.Intervals ?? rest.Intervals,
            IntervalMethod = given.IntervalMethod ?? rest.IntervalMethod,
        };

    private static string Describe(Game game) =>
        OptionsJson.Print(new AggregatorOptions { Forecast = game.Shape.Options, Loss = game.LossOptions });

    private static string NameOf(AggregatorOptions given, SessionPlan plan)
    {
        string?[] details =
        [
            .. (given.Algorithm?.Parameters ?? [])
                .Where(parameter => parameter.Value is not null)
                .Select(parameter =>
                    $"{parameter.Key} {(parameter.Value is JsonObject inner ? inner["name"] : parameter.Value)}"
                ),
            given.Discount is { } discount ? $"discount {Show(discount)}" : null,
            given.Revisions?.Policy is { } policy ? $"policy {policy.Spelled()}" : null,
            given.Prior is null ? null : "with a prior",
        ];
        return string.Join(", ", details.OfType<string>()) is { Length: > 0 } text
            ? $"{plan.AlgorithmName} ({text})"
            : plan.AlgorithmName;
    }
}
