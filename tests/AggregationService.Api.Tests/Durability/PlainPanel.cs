namespace AggregationService.Api.Tests.Durability;

/// <summary>A forecast of two experts, and what was issued.</summary>
internal sealed record PlainForecast(string Series, int Origin, int Target, double A, double B, double Issued = 0);

/// <summary>A panel under hedge, worked out from nothing for each forecast.</summary>
internal sealed class PlainPanel(double eta)
{
    private readonly Dictionary<string, List<PlainForecast>> bySeries = [];

    public Dictionary<(string Series, int Target), double> Outcomes { get; } = [];

    public IEnumerable<PlainForecast> Forecasts => bySeries.Values.SelectMany(forecasts => forecasts);

    public PlainForecast Issue(PlainForecast asked)
    {
        bySeries.TryAdd(asked.Series, []);
        var known = Scored(bySeries[asked.Series])
            .Where(past => past.Forecast.Target - past.Forecast.Origin == asked.Target - asked.Origin)
            .Where(past => past.Forecast.Target <= asked.Origin);
        var leadOfA = known.Sum(past =>
            Square(past.Forecast.B - past.Outcome) - Square(past.Forecast.A - past.Outcome)
        );
        var weightOfA = 1 / (1 + Math.Exp(-eta * leadOfA));
        var forecast = asked with { Issued = (weightOfA * asked.A) + ((1 - weightOfA) * asked.B) };
        bySeries[asked.Series].Add(forecast);
        return forecast;
    }

    public void Withdraw(int origin)
    {
        foreach (var forecasts in bySeries.Values)
        {
            forecasts.RemoveAll(forecast => forecast.Origin == origin);
        }
    }

    public (int Rounds, double Loss) Scores() =>
        (Scored(Forecasts).Count(), Scored(Forecasts).Sum(past => Square(past.Forecast.Issued - past.Outcome)));

    private static double Square(double error) => error * error;

    private IEnumerable<(PlainForecast Forecast, double Outcome)> Scored(IEnumerable<PlainForecast> forecasts) =>
        from forecast in forecasts
        where Outcomes.ContainsKey((forecast.Series, forecast.Target))
        select (forecast, Outcomes[(forecast.Series, forecast.Target)]);
}
