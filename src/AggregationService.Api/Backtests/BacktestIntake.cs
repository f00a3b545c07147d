using AggregationService.Api.Access;
using AggregationService.Api.Batches;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Oracles;
using AggregationService.Api.Tables;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.State;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Panels;
using AggregationService.Storage.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Backtests;

/// <summary>Makes a job of a request, whether its history is a table, JSON, or a session's or a panel's log.</summary>
internal sealed class BacktestIntake(
    JsonBody json,
    SessionStore sessions,
    PanelStore panels,
    StoreThreads threads,
    Limits limits
)
{
    private const long BytesPerStoredForecast = 400;

    public async Task<BacktestJob> ReadAsync(
        HttpRequest http,
        BacktestQuery query,
        TableQuery columns,
        PanelTableQuery keys,
        CancellationToken cancellation
    )
    {
        KnownParameters.Check(http);
        using var body = await TableRequest.ReadAsync(
            http,
            columns,
            keys,
            Math.Max(limits.BatchBytes, limits.TableBytes)
        );
        if (body.IsTable)
        {
            var request = query.AddTo(query.ForFile(json));
            return await threads.RunAsync(limit => OfTable(request, body, limit), isTimed: true, cancellation);
        }

        Limits.CheckCount(body.Length, limits.BatchBytes, "bytes in this request");
        var sent = query.Options is null
            ? query.AddTo(json.Parse<BacktestRequest>(body.AsJson().Span))
            : throw Invalid("The parameter options goes with a file; put its members in the body.");
        return sent switch
        {
            { Rounds: { } rounds, Session: null, Panel: null } => BacktestJobs.OfSteps(
                sent,
                new(),
                StepRequest.Require(rounds, limits).ConvertAll(step => step.ToStep()),
                limits
            ),
            { Rounds: null, Session: { } id, Panel: null } => await OfSessionAsync(
                sent,
                Reached(http, id, "session"),
                cancellation
            ),
            { Rounds: null, Session: null, Panel: { } id } => await panels.ReadAsync(
                Reached(http, id, "panel"),
                (_, panel) => OfPanel(sent, panel),
                cancellation
            ),
            _ => throw Invalid(
                "A backtest needs one history: either rounds, the array of steps, or session or panel, an id."
            ),
        };
    }

    private static string Reached(HttpRequest http, string id, string member)
    {
        Names.CheckKey(id, member, Limits.None);
        KeyScope.Of(http.HttpContext).Require(id);
        return id;
    }

    // Stored parameters may not suit another game, and then it would not be the stored configuration anyway.
    private static AggregatorOptions DefaultsOf(AggregatorOptions stored, BacktestRequest sent) =>
        sent is { Forecast: null, Loss: null } ? stored : stored with { Algorithm = null };

    private BacktestJob OfTable(BacktestRequest request, TableRequest body, CancellationToken cancellation)
    {
        if (request.IsOfPanel(body.Source, cancellation))
        {
            return request.JobOf(body.Forecasts(request.PanelTarget(), cancellation), limits);
        }

        Limits.CheckCount(body.Length, limits.BatchBytes, "bytes in this request");
        return request.JobOf(body.Steps(BacktestJobs.TargetOf(request), cancellation), limits);
    }

    private async Task<BacktestJob> OfSessionAsync(BacktestRequest sent, string id, CancellationToken cancellation)
    {
        var (options, steps) = await sessions.QueryAsync(
            id,
            (stored, _) =>
                (stored.Info.Plan.Options, LogSteps.Of(stored.Session, WholeLog.Read(stored.Session, limits)).ToList()),
            cancellation
        );
        return BacktestJobs.OfSteps(sent, DefaultsOf(options, sent), steps, limits with { BatchSteps = int.MaxValue });
    }

    private BacktestJob OfPanel(BacktestRequest sent, PanelState panel)
    {
        var bytesPerForecast =
            BytesPerStoredForecast + (sizeof(double) * (long)panel.Head.Experts.Count * panel.Plan.Game.Size);
        var most = Math.Min(limits.TableForecasts, MemoryClaim.Most / 3 / bytesPerForecast);
        var (origins, forecasts) = PanelHistory.LatestWithin(panel, most);
        if (origins == 0 && panel.Head.LatestOrigin is not null)
        {
            throw TooLarge(
                $"This panel's latest origin has more than {most} forecasts, which is the most for a backtest."
            );
        }

        MemoryClaim.Reserve(forecasts * bytesPerForecast);
        var all = panel.Book.Ledger.Origins;
        var note =
            origins < all
                ? $"The last {origins} of the panel's {all} origins were played: "
                    + $"those that are kept, up to {most} forecasts."
                : null;
        var defaults = PanelSetup.Of(
            DefaultsOf(panel.Plan.Session.Options, sent),
            new() { Unit = panel.Head.Unit, Lag = panel.Plan.Lag }
        );
        return BacktestJobs.OfPanel(sent, defaults, PanelHistory.Of(panel, Math.Max(origins, 1)), limits, note: note);
    }
}
