using AggregationService.Core.Panels.Log;
using AggregationService.Tables;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Steps;

namespace AggregationService.Api.Backtests;

/// <summary>A table as a backtest's history, read alike by the route and by the command line.</summary>
internal static class TableBacktests
{
    public static bool IsOfPanel(this BacktestRequest request, TableSource source, CancellationToken cancellation) =>
        request is not { Lag: null, Unit: null }
        || PanelReader.IsPanel(source, BacktestJobs.TargetOf(request), cancellation);

    public static TableTarget PanelTarget(this BacktestRequest request) =>
        BacktestJobs.TargetOf(request) with
        {
            InvalidPredictions = request.InvalidPredictions ?? InvalidPredictions.Skip,
        };

    public static BacktestJob JobOf(this BacktestRequest request, PanelReading read, Limits limits)
    {
        var completed = request with { Forecast = read.Forecast };
        return BacktestJobs.OfPanel(completed, PanelSetup.Of(new(), new()), read.Table, limits, read.Reading);
    }

    public static BacktestJob JobOf(this BacktestRequest request, StepTable read, Limits limits)
    {
        var completed = request with { Forecast = read.Forecast, Delay = request.Delay ?? read.Delay };
        return BacktestJobs.OfSteps(completed, new(), read.Steps, limits, read.Reading);
    }
}
