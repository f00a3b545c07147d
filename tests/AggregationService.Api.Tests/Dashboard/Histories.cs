namespace AggregationService.Api.Tests.Dashboard;

internal static class Histories
{
    /// <summary>Rounds r1, r2, … whose outcome is their number. Expert ek is k too high.</summary>
    public static object Batch(int rounds, int experts = 2) =>
        new
        {
            rounds = Enumerable
                .Range(1, rounds)
                .Select(round => new
                {
                    round = $"r{round}",
                    predictions = Enumerable
                        .Range(1, experts)
                        .ToDictionary(expert => $"e{expert}", expert => round + expert),
                    outcome = round,
                }),
        };

    /// <summary>Creates a session with a history, and returns its id.</summary>
    public static async Task<string> PlayAsync(this Client client, object configuration, object batch)
    {
        var path = await client.CreateAsync(configuration);
        (await client.PostAsync($"{path}/batch", batch)).Ok();
        return Uri.UnescapeDataString(path.Split('/')[^1]);
    }
}
