// A daily pipeline: dotnet run --project examples/csharp [URL]. It sends API_KEY if that is set.
// Every request names its session and round, so it is safe to send again, and so is the whole program.
using System.Net.Http.Json;
using Microsoft.Extensions.Http.Resilience;
using Polly;

const string Session = "csharp-example";

// The target date, each model's prediction (null: it did not run), and what happened.
(string Day, Dictionary<string, double?> Predictions, double Outcome)[] days =
[
    (
        "2026-03-01",
        new()
        {
            ["gam"] = 61000,
            ["ar"] = 60400,
            ["gbm"] = 62300,
        },
        60950
    ),
    (
        "2026-03-02",
        new()
        {
            ["gam"] = 59800,
            ["ar"] = 60100,
            ["gbm"] = null,
        },
        59700
    ),
    (
        "2026-03-03",
        new()
        {
            ["gam"] = 58200,
            ["ar"] = 59900,
            ["gbm"] = 58900,
        },
        58350
    ),
];

// This sends again after a broken connection, a timeout, 429 or 5xx, and heeds Retry-After.
var retries = new ResiliencePipelineBuilder<HttpResponseMessage>()
    .AddRetry(
        new HttpRetryStrategyOptions
        {
            MaxRetryAttempts = 7,
            Delay = TimeSpan.FromSeconds(0.5),
            OnRetry = retry =>
                new(
                    Console.Error.WriteLineAsync(
                        $"{retry.Outcome.Exception?.Message ?? $"{retry.Outcome.Result?.StatusCode:D}"}; trying again"
                    )
                ),
        }
    )
    .AddTimeout(TimeSpan.FromSeconds(30))
    .Build();
using var http = new HttpClient(new ResilienceHandler(retries) { InnerHandler = new SocketsHttpHandler() })
{
    BaseAddress = new Uri($"{args.FirstOrDefault("http://127.0.0.1:5080").TrimEnd('/')}/v1/"),
    Timeout = Timeout.InfiniteTimeSpan,
};
if (Environment.GetEnvironmentVariable("API_KEY") is { Length: > 0 } key)
{
    http.DefaultRequestHeaders.Authorization = new("Bearer", key);
}

await ReadAsync<object>(http.PostAsJsonAsync("sessions", new { id = Session }));
foreach (var (day, predictions, outcome) in days)
{
    var issued = await ReadAsync<Issued>(
        http.PostAsJsonAsync($"sessions/{Session}/rounds", new { round = day, predictions })
    );
    Console.WriteLine($"{day}: forecast {issued.Forecast:F0}");

    // Later, once it is known. With asOf, a slow retry cannot undo a correction.
    await ReadAsync<object>(
        http.PutAsJsonAsync(
            $"sessions/{Session}/rounds/{Uri.EscapeDataString(day)}/outcome",
            new { outcome, asOf = $"{day}T23:59:00Z" }
        )
    );
}

var scores = await ReadAsync<Scores>(http.GetAsync($"sessions/{Session}/regret"));
Console.WriteLine($"{scores.Rounds} rounds, best expert {scores.BestExpert}");

static async Task<T> ReadAsync<T>(Task<HttpResponseMessage> request)
{
    using var reply = await request;
    return reply.IsSuccessStatusCode && await reply.Content.ReadFromJsonAsync<T>() is { } body
        ? body
        : throw new HttpRequestException(
            $"{reply.StatusCode:D}: {await reply.Content.ReadAsStringAsync()}",
            null,
            reply.StatusCode
        );
}

internal sealed record Issued(double Forecast);

internal sealed record Scores(long Rounds, string? BestExpert);
