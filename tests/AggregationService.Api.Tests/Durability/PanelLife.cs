using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Plays a panel night by night, with series that come and go and outcomes that are early, late, corrected or void, and
/// holds every answer to a <see cref="PlainPanel"/>.
/// </summary>
/// <param name="series">How many there are in the end.</param>
/// <param name="parts">The requests, sent at once, in which each table goes.</param>
internal sealed class PanelLife(int seed, int series, int parts)
{
    private const double Eta = 0.3;

    private readonly Random random = new(seed);
    private readonly PlainPanel model = new(Eta);

    public int Nights { get; private set; }

    public string Path => $"/v1/panels/life-{seed}";

    public async Task CreateAsync(Client client) =>
        (
            await client.PostAsync(
                "/v1/panels",
                new { id = $"life-{seed}", algorithm = new { name = "hedge", eta = Eta } }
            )
        ).Ok();

    public async Task NightAsync(Delivery deliver)
    {
        var origin = Nights + 1;
        var names = Enumerable
            .Range(0, series)
            .Where(number => number % 10 <= origin)
            .Select(number => $"s{number}")
            .ToList();
        await SendAsync(deliver, "outcomes", names.Select(name => Report(name, origin)));

        var forecasts = (
            from name in names
            where name == "s0" || random.Next(8) > 0
            from horizon in (int[])[1, 3]
            select model.Issue(new(name, origin, origin + horizon, random.NextDouble(), 2 * random.NextDouble()))
        ).ToList();
        var tables = forecasts.GroupBy(forecast => forecast.Series).Select(own => own.Select(RowOf).ToArray());
        var answers = (await SendAsync(deliver, "forecasts", tables)).SelectMany(reply => reply["rows"].AsArray());
        AssertIssued(forecasts, answers);
        Nights++;
    }

    public async Task WithdrawAsync(Client client)
    {
        (await client.DeleteAsync($"{Path}/forecasts?origin={Nights}")).Ok();
        model.Withdraw(Nights);
        Nights--;
    }

    /// <summary>The log holds just what was acknowledged, once, and the scores are its sums.</summary>
    public async Task VerifyAsync(Client client)
    {
        var rows = new List<JsonNode>();
        for (var cursor = ""; cursor is not null; )
        {
            var page = (await client.GetAsync($"{Path}/forecasts?limit=1000{cursor}")).Ok();
            rows.AddRange(page["rows"].AsArray());
            cursor = page["next"] is { } next ? $"&cursor={next}" : null;
        }

        AssertIssued(model.Forecasts, rows);
        var (rounds, loss) = model.Scores();
        var scores = (await client.GetAsync($"{Path}/regret")).Ok();
        Assert.Equal((rounds, rows.Count - rounds), ((int)scores["rounds"], (int)scores["openRounds"]));
        Assert.Equal(loss, (double)scores["loss"], 1e-9 * loss);
    }

    private static object RowOf(PlainForecast forecast) =>
        new
        {
            series = forecast.Series,
            origin = forecast.Origin,
            target = forecast.Target,
            a = forecast.A,
            b = forecast.B,
        };

    private void AssertIssued(IEnumerable<PlainForecast> expected, IEnumerable<JsonNode> rows)
    {
        var issued = rows.ToDictionary(
            row => $"{row["series"]} {row["origin"]} {row["target"]}",
            row => (double)row["forecast"]
        );
        foreach (var (name, origin, target, _, _, forecast) in expected)
        {
            var key = $"{name} {origin} {target}";
            Assert.True(issued.Remove(key, out var value), $"Seed {seed}: {key} is missing.");
            Assert.True(Math.Abs(value - forecast) < 1e-9, $"Seed {seed}: {key} is {value}, not {forecast}.");
        }

        Assert.Empty(issued);
    }

    /// <summary>Mostly tonight's outcome, and sometimes another: far back, just past, or still to come.</summary>
    private object[] Report(string name, int origin)
    {
        int[] targets = random.Next(8) switch
        {
            0 => [origin - 1],
            1 => [origin, random.Next(origin)],
            2 => [origin, origin + 2],
            _ => [origin],
        };
        return Array.ConvertAll(targets, object (target) =>
        {
            if (random.Next(4) == 0 && model.Outcomes.Remove((name, target)))
            {
                return new
                {
                    series = name,
                    target,
                    outcome = (double?)null,
                    @void = true,
                };
            }

            model.Outcomes[(name, target)] = random.NextDouble();
            return new
            {
                series = name,
                target,
                outcome = model.Outcomes[(name, target)],
                @void = false,
            };
        });
    }

    private async Task<JsonNode[]> SendAsync(Delivery deliver, string route, IEnumerable<object[]> bySeries)
    {
        var tables = bySeries
            .Index()
            .GroupBy(own => own.Index % parts)
            .Select(part => part.SelectMany(own => own.Item).ToList());
        var replies = await Task.WhenAll(tables.Select(table => deliver(HttpMethod.Post, $"{Path}/{route}", table)));
        Assert.All(replies, reply => Assert.Empty(reply["problems"].AsArray()));
        return replies;
    }
}
