using System.Diagnostics;

namespace AggregationService.Api.Tests.Faults;

/// <summary>Waits for something that another process does. The limit only ends a test that has failed.</summary>
internal static class Eventually
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public static async Task HoldsAsync(Func<Task<bool>> condition, string what)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(50))
        {
            Assert.True(clock.Elapsed < Patience, $"Waited in vain for {what}.");
        }
    }

    public static Task HoldsAsync(Func<bool> condition, string what) =>
        HoldsAsync(() => Task.FromResult(condition()), what);

    public static Task IsReadyAsync(Client client) =>
        HoldsAsync(async () => (await client.GetAsync("/health/ready")).Status == 200, "readiness");

    public static Task LogsAsync(ServiceProcess service, string text) =>
        HoldsAsync(() => service.Output.Contains(text, StringComparison.Ordinal), $"'{text}' in the log");
}
