using AggregationService.Core.Algorithms.Auto;
using AggregationService.Core.Algorithms.Auto.Pooled;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Games;

namespace AggregationService.Core.Algorithms;

/// <summary>The default algorithm's entry in the catalogue, which picks the recipe of its version.</summary>
internal static class AutoAlgorithm
{
    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "auto",
            Summary =
                "Runs several learners, the mean and the median among them, and mixes them by their real-time record. "
                + "In a panel it learns across the series. Needs no tuning.",
            Guarantee =
                "In a session it trails the best of the learners that it mixes (the mean, the median and ML-Poly among "
                + "them) by an amount that grows about as the square root of the rounds. "
                + "That lapses if outcomes are late or revised.",
            Parameters =
            [
                Parameter.Whole(
                    "version",
                    "The recipe. A session or a panel keeps the one that it was created with.",
                    1,
                    Recipe.Latest,
                    Recipe.Latest
                ),
            ],
            Variants = ["{}", """{"perComponent": true}""", """{"version": 1}"""],
            HasOwnScreen = true,
            Create = Create,
        };

    private static AutoLearner Create(Game game, Arguments arguments)
    {
        var mostRegressed = arguments.Flag("perComponent") ? Recipe.MostRegressedPerComponent : Recipe.MostRegressed;
        var isScreened = arguments.Flag("screen");
        return arguments.Whole("version") == 1
            ? new AutoLearner(game, Recipe.Version1(game, mostRegressed, isScreened))
            : new AutoLearner(game, Recipe.Version2(game, mostRegressed, isScreened))
            {
                PoolMaker = () => PanelRecipe.NewPool(game, isScreened),
            };
    }
}
