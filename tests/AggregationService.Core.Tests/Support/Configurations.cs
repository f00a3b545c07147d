using AggregationService.Core.Algorithms;

namespace AggregationService.Core.Tests.Support;

/// <summary>
/// Configurations in short: a game such as "binary log", and an algorithm's members as JSON without braces or double
/// quotes.
/// </summary>
internal static class Configurations
{
    /// <summary>The algorithms whose theorem is tested over very long runs.</summary>
    public static TheoryData<string> Names =>
        [
            .. Catalogue
                .All.Select(algorithm => algorithm.Name)
                .Except(["auto", "ml-poly", "boa", "ml-prod", "ml-ewa", "fixed-share", "ridge", "mean", "median"]),
        ];

    public static IEnumerable<AggregatorOptions> ExamplesOf(string name) => Catalogue.Examples(Catalogue.Find(name));

    public static AggregatorOptions Of(string game, string algorithm)
    {
        var words = game.Split(' ');
        var forecast = words[0] switch
        {
            "point" => "{}",
            "range" => "{'range': [-1, 2]}",
            "binary" => "{'kind': 'binary'}",
            "vector" => "{'kind': 'vector', 'weights': [0.2, 0.5, 2]}",
            "quantiles" => "{'kind': 'quantiles', 'levels': [0.1, 0.5, 0.9]}",
            _ => "{'kind': 'distribution', 'edges': [0, 1, 2, 3]}",
        };
        var level = words is [not "quantiles", "pinball"] ? ", 'level': 0.8" : "";
        return OptionsJson.Parse(
            (
                $"{{'forecast': {forecast}, 'loss': {{'name': "
                + $"'{words[1]}'{level}}}, 'algorithm': {{'name': {algorithm}}}}}"
            ).Replace('\'', '"')
        );
    }

    public static Dictionary<string, T> Named<T>(IEnumerable<T> values, string prefix = "e") =>
        values.Index().ToDictionary(entry => $"{prefix}{entry.Index}", entry => entry.Item);

    /// <summary>Opens a round of features alone, and returns its forecast.</summary>
    public static CombinedForecast Regress(
        this Aggregator aggregator,
        double[] features,
        double discount = 1,
        double weight = 1
    ) =>
        aggregator.Forecast(
            new Dictionary<string, double>(),
            new RoundOptions
            {
                Features = Named(features, "x"),
                Discount = discount,
                Weight = weight,
            }
        );

    /// <summary>Plays a round of numbers with its outcome, and returns its forecast.</summary>
    public static CombinedForecast Play(
        this Aggregator aggregator,
        double[] predictions,
        double outcome,
        double discount = 1,
        double weight = 1
    )
    {
        var forecast = aggregator.Forecast(
            Named(predictions),
            new RoundOptions { Discount = discount, Weight = weight }
        );
        aggregator.Report(forecast.Round, outcome);
        return forecast;
    }
}
