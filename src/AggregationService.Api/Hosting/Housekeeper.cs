using System.Diagnostics;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Hosting;

/// <summary>Runs every <see cref="IChore"/> in the background, each for at most half of the time.</summary>
internal sealed partial class Housekeeper(IEnumerable<IChore> chores, MemoryBudget memory, ILogger<Housekeeper> logger)
    : BackgroundService
{
    private static readonly TimeSpan IdlePause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(chores.Select(chore => RepeatAsync(chore, stoppingToken)));

    private async Task RepeatAsync(IChore chore, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var start = Stopwatch.GetTimestamp();
            var hasMore = await TryAsync(chore, stopping);
            var spent = Stopwatch.GetElapsedTime(start);
            var rest = spent < LongestRest ? spent : LongestRest;
            await Task.Delay(hasMore ? rest : IdlePause, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<bool> TryAsync(IChore chore, CancellationToken stopping)
    {
        try
        {
            using var claim = new MemoryClaim(memory, stopping);
            return await chore.WorkAsync(stopping);
        }
        catch (Exception failure)
        {
            // An outage is logged where it is met, and what was deleted meanwhile needs no upkeep.
            var isExpected =
                failure
                is StoreUnavailableException
                    or OverloadedException
                    or RefusalException { Kind: RefusalKind.NotFound };
            if (!isExpected && !stopping.IsCancellationRequested)
            {
                LogFault(failure, chore.GetType().Name);
            }

            return false;
        }
    }

    [LoggerMessage(LogLevel.Error, "{Chore} failed, and goes on with its other work")]
    private partial void LogFault(Exception failure, string chore);
}
