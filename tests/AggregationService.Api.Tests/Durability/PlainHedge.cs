namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Hedge on square loss, worked out from the whole log each time. It shares no code with the service.
/// </summary>
internal sealed class PlainHedge(double eta, string policy, int lag)
{
    public List<PlainRound> Rounds { get; } = [];

    public double Forecast(Dictionary<string, double> predictions, double discount)
    {
        var regrets = new Dictionary<string, double>();
        var gaps = new Dictionary<string, List<double>>();
        foreach (var (place, round) in Rounds.Index().Where(entry => entry.Item.Reports.Count > 0))
        {
            var isProvisional = policy == "preempt" && !round.IsFinal && Rounds.Count - (place + 1) < lag;
            var outcome = policy == "first" || isProvisional ? round.Reports[0] : round.Reports[^1];
            double Offset(string name) => isProvisional && gaps.TryGetValue(name, out var seen) ? seen.Average() : 0;

            var weights = Weights(regrets, round.Predictions, round.Discount);
            var own =
                Loss(weights.Sum(entry => entry.Value * round.Predictions[entry.Key]), outcome)
                - weights.Sum(entry => entry.Value * Offset(entry.Key));
            regrets = regrets.ToDictionary(entry => entry.Key, entry => entry.Value * round.Discount);
            foreach (var (name, prediction) in round.Predictions)
            {
                regrets[name] =
                    regrets.GetValueOrDefault(name)
                    + (round.Weight * (own - (Loss(prediction, outcome) - Offset(name))));
            }

            foreach (var (name, prediction) in round.Predictions.Where(_ => !isProvisional))
            {
                gaps[name] =
                [
                    .. gaps.GetValueOrDefault(name, []),
                    Loss(prediction, round.Reports[0]) - Loss(prediction, round.Reports[^1]),
                ];
            }
        }

        return Weights(regrets, predictions, discount).Sum(entry => entry.Value * predictions[entry.Key]);
    }

    public (int Rounds, double Loss, double Regret) Scores()
    {
        var scored = Rounds.Where(round => round.Reports.Count > 0).ToList();
        var regrets =
            from round in scored
            from expert in round.Predictions
            group round.Weight
                * (
                    Loss(round.Forecast, round.Reports[^1]) - Loss(expert.Value, round.Reports[^1])
                ) by expert.Key into against
            select against.Sum();
        return (
            scored.Count,
            scored.Sum(round => round.Weight * Loss(round.Forecast, round.Reports[^1])),
            regrets.DefaultIfEmpty().Max()
        );
    }

    private static double Loss(double forecast, double outcome) => (forecast - outcome) * (forecast - outcome);

    private Dictionary<string, double> Weights(
        Dictionary<string, double> regrets,
        Dictionary<string, double> predictions,
        double discount
    )
    {
        var raw = predictions.Keys.ToDictionary(
            name => name,
            name => Math.Exp(eta * discount * regrets.GetValueOrDefault(name))
        );
        return raw.ToDictionary(entry => entry.Key, entry => entry.Value / raw.Values.Sum());
    }
}

internal sealed record PlainRound(
    string Key,
    Dictionary<string, double> Predictions,
    double Discount,
    double Weight,
    double Forecast
)
{
    /// <summary>The outcomes reported since the last voiding.</summary>
    public List<double> Reports { get; } = [];

    public bool IsFinal { get; set; }
}
