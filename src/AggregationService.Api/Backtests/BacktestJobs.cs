using AggregationService.Api.Http;
using AggregationService.Api.Oracles;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Panels;
using AggregationService.Tables;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Backtests;

/// <summary>Makes a job of a request and a history, wherever they came from.</summary>
internal static class BacktestJobs
{
    // A row as it is played and answered, and its loss in the first run and in the one at hand.
    private const long BytesPerPanelRow = 400;

    /// <summary>What a table is read for.</summary>
    public static TableTarget TargetOf(BacktestRequest request) =>
        new(
            request.Forecast ?? request.Configurations?.ElementAtOrDefault(0)?.Forecast ?? new(),
            request.Experts ?? [],
            [],
            request.InvalidPredictions
        )
        {
            IsWholeHistory = true,
            Delay = request.Delay,
        };

    /// <param name="defaults">The members that the request may leave out.</param>
    public static BacktestJob OfSteps(
        BacktestRequest request,
        AggregatorOptions defaults,
        IReadOnlyList<Step> history,
        Limits limits,
        TableReading? reading = null
    )
    {
        if (request is not { Lag: null, Unit: null })
        {
            throw Invalid("lag and unit belong to a panel's backtest; for one series, use delay.");
        }

        var lineup = LineupOf(request, defaults, limits);
        var delay = Paging.Within(request.Delay, "delay", byDefault: 0, least: 0, most: int.MaxValue);
        return new SessionBacktestJob(history, lineup, delay, OraclesApi.Switches(request.Switches), limits, reading)
        {
            LeavesOneOut = request.LeaveOneOut == true,
        };
    }

    /// <param name="defaults">The members that the request may leave out.</param>
    public static BacktestJob OfPanel(
        BacktestRequest request,
        PanelSetup defaults,
        PanelTable history,
        Limits limits,
        TableReading? reading = null,
        string? note = null
    )
    {
        RequireNoDelay(request);
        if (!history.Rows.Any(row => row.Outcome is not null))
        {
            throw Invalid("This history has no outcomes, so there is nothing to rank by; outcome= names their column.");
        }

        var numbers = history.Rows.Sum(row => (long)(row.Predictions?.Values.Length ?? 0));
        var bytes = (BytesPerPanelRow * history.Rows.Count) + (sizeof(double) * numbers);

        // One trial at a time is in memory, as a table that is played into an empty panel.
        MemoryClaim.Reserve(bytes + Math.Min(10 * bytes, PanelTransactions.MostBytesToWrite));
        var options = defaults.Current.Options;
        var lineup = LineupOf(
            request,
            options with
            {
                InvalidPredictions = options.InvalidPredictions ?? InvalidPredictions.Skip,
            },
            limits
        );
        var times = new PanelOptions
        {
            Unit = request.Unit ?? defaults.Times.Unit,
            Lag = request.Lag ?? defaults.Times.Lag,
        };
        return new PanelBacktestJob(history, times, lineup, limits, reading, note is null ? [] : [note])
        {
            LeavesOneOut = request.LeaveOneOut == true,
        };
    }

    public static void RequireNoDelay(BacktestRequest request)
    {
        if (request.Delay is not (null or 0))
        {
            throw Invalid(
                "This history is a panel's, whose origins say what each forecast could know. "
                    + "Leave delay out; if outcomes come late, give lag and unit."
            );
        }
    }

    private static Lineup LineupOf(BacktestRequest request, AggregatorOptions defaults, Limits limits)
    {
        var shared = Lineup.Overlay(request.ToOptions(), defaults);
        var configurations = request.Configurations
            ?? (request.Algorithm is null ? null : [new() { Algorithm = request.Algorithm }]);
        var leavesOneOut = request.LeaveOneOut == true;
        if (leavesOneOut && configurations?.Count > 1)
        {
            throw Invalid("leaveOneOut runs one configuration without each expert; give one algorithm, or none.");
        }

        return (configurations, leavesOneOut) switch
        {
            (null, false) => Lineup.OfCatalogue(shared, limits),
            (null, true) => Lineup.OfOne(shared, limits),
            _ => Lineup.Of(shared, configurations, limits),
        };
    }
}
