using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Panels;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Demo;

internal static class DemoSetup
{
    public static void AddDemo(this WebApplicationBuilder builder)
    {
        // "Demo" is a common name in an environment, so a value that is not ours stops nothing.
        if (bool.TryParse(builder.Configuration["demo"], out var isWanted) && isWanted)
        {
            builder.Services.AddHostedService<DemoPlayer>();
        }
    }
}

/// <summary>
/// Adds the generated panel and sessions that are missing, and keeps the live session ticking. Any number of replicas
/// may do so at once.
/// </summary>
internal sealed partial class DemoPlayer(
    SessionDirectory directory,
    SessionStore store,
    PanelDirectory panels,
    TimeProvider clock,
    ILogger<DemoPlayer> logger
) : BackgroundService
{
    /// <summary>At this length the live session starts again, so that a forgotten demo fills no disk.</summary>
    public const int MostLiveRounds = 10_000;

    public static readonly TimeSpan Pace = TimeSpan.FromSeconds(2);

    private readonly Queue<DemoSession> toCreate = new([
        RegimeChange.Session,
        RevisedQuantiles.Session,
        LiveStream.Session,
    ]);

    private bool hasPanel;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Pace, clock);
        do
        {
            try
            {
                await CreateAsync(stoppingToken);
                await TickAsync(stoppingToken);
            }
            catch (Exception failure) when (!stoppingToken.IsCancellationRequested)
            {
                // The demo must never stop the service. That the store is away, or that someone has changed the
                // session, is no news.
                var level = failure is StoreUnavailableException or RefusalException ? LogLevel.Debug : LogLevel.Error;
                LogSkipped(level, failure);
            }
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task CreateAsync(CancellationToken cancellation)
    {
        if (!hasPanel)
        {
            await AddAsync(DemoPanel.Id, DemoPanel.CreateAsync(panels, cancellation));
            hasPanel = true;
        }

        while (toCreate.TryPeek(out var session))
        {
            await AddAsync(session.Id, session.CreateAsync(directory, clock.GetStoredTime(), cancellation));
            toCreate.Dequeue();
        }
    }

    private async Task AddAsync(string id, Task creation)
    {
        try
        {
            await creation;
        }
        catch (RefusalException refusal)
        {
            LogRefused(id, refusal.Message);
        }
    }

    private async Task TickAsync(CancellationToken cancellation)
    {
        var info = await store.ReadAsync(LiveStream.Session.Id, stored => stored.Info, cancellation);
        var wasJustTicked = (clock.GetUtcNow() - info.UpdatedAt).Duration() < Pace * 0.75;
        if (!DemoSession.IsGenerated(info) || wasJustTicked)
        {
            return;
        }

        if (info.RoundsOpened < MostLiveRounds)
        {
            await store.ApplyAllAsync(info.Id, LiveStream.After(info.RoundsOpened), cancellation);
            return;
        }

        toCreate.Enqueue(LiveStream.Session);
        await directory.DeleteAsync(info.Id, cancellation);
        await CreateAsync(cancellation);
    }

    [LoggerMessage("The demo skipped a tick")]
    private partial void LogSkipped(LogLevel level, Exception failure);

    [LoggerMessage(LogLevel.Warning, "The demo cannot add {Id}: {Cause}")]
    private partial void LogRefused(string id, string cause);
}
