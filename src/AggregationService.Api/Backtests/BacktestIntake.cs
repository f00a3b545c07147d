using AggregationService.Api.Access;
using AggregationService.Api.Batches;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Oracles;
using AggregationService.Api.Tables;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;
using AggregationService.Tables;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Backtests;

/// <summary>Makes a job of a request, whether its history is a file, JSON or a session's log.</summary>
internal sealed class BacktestIntake(JsonBody json, SessionStore store, StoreThreads threads, Limits limits)
{
    public async Task<BacktestJob> ReadAsync(
        HttpRequest http,
        BacktestQuery query,
        TableQuery columns,
        CancellationToken cancellation
    )
    {
        KnownParameters.Check(http);
        using var body = await TableRequest.ReadAsync(http, columns, panelColumns: null, limits.BatchBytes);
        if (body.IsTable)
        {
            var request = query.AddTo(query.ForFile(json));
            var target = new TableTarget(
                request.Forecast ?? request.Configurations?.ElementAtOrDefault(0)?.Forecast ?? new(),
                request.Experts ?? [],
                [],
                request.InvalidPredictions
            )
            {
                IsWholeHistory = true,
                Delay = request.Delay,
            };
            var file = await threads.RunAsync(limit => body.Steps(target, limit), isTimed: true, cancellation);
            var completed = request with { Forecast = file.Forecast, Delay = request.Delay ?? file.Delay };
            return Job(completed, new(), file.Steps, limits, file.Reading);
        }

        var sent = query.Options is null
            ? query.AddTo(json.Parse<BacktestRequest>(body.AsJson().Span))
            : throw Invalid("The parameter options goes with a file; put its members in the body.");
        if (sent is { Session: null, Rounds: null } or { Session: not null, Rounds: not null })
        {
            throw Invalid("A backtest needs one history: either rounds, the array of steps, or session, an id.");
        }

        if (sent.Session is null)
        {
            return Job(sent, new(), StepRequest.Require(sent.Rounds, limits).ConvertAll(step => step.ToStep()), limits);
        }

        Names.CheckKey(sent.Session, "session", Limits.None);
        KeyScope.Of(http.HttpContext).Require(sent.Session);
        var (options, steps) = await store.QueryAsync(
            sent.Session,
            (stored, _) =>
                (stored.Info.Plan.Options, LogSteps.Of(stored.Session, WholeLog.Read(stored.Session, limits)).ToList()),
            cancellation
        );

        // A session's parameters may not suit another game, and then it would not be the session's configuration
        // anyway.
        var isSameGame = sent is { Forecast: null, Loss: null };
        return Job(
            sent,
            isSameGame ? options : options with { Algorithm = null },
            steps,
            limits with
            {
                BatchSteps = int.MaxValue,
            }
        );
    }

    private static BacktestJob Job(
        BacktestRequest request,
        AggregatorOptions defaults,
        IReadOnlyList<Step> history,
        Limits limits,
        TableReading? csv = null
    )
    {
        var shared = Lineup.Overlay(request.ToOptions(), defaults);
        var configurations = request.Configurations
            ?? (request.Algorithm is null ? null : [new() { Algorithm = request.Algorithm }]);
        var leavesOneOut = request.LeaveOneOut == true;
        if (leavesOneOut && configurations?.Count > 1)
        {
            throw Invalid("leaveOneOut runs one configuration without each expert; give one algorithm, or none.");
        }

        var lineup = (configurations, leavesOneOut) switch
        {
            (null, false) => Lineup.OfCatalogue(shared, limits),
            (null, true) => Lineup.OfOne(shared, limits),
            _ => Lineup.Of(shared, configurations, limits),
        };
        return new BacktestJob(
            history,
            lineup,
            Paging.Within(request.Delay, "delay", byDefault: 0, least: 0, most: int.MaxValue),
            OraclesApi.Switches(request.Switches),
            limits,
            csv
        )
        {
            LeavesOneOut = leavesOneOut,
        };
    }
}
