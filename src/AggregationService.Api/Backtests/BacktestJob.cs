using AggregationService.Core.Analysis.Backtesting;

namespace AggregationService.Api.Backtests;

/// <summary>The <c>Backtests</c> section of the settings.</summary>
internal sealed record BacktestSettings
{
    /// <summary>The most work for one candidate, as <see cref="Backtest.Try"/> counts it.</summary>
    public long Work { get; init; } = 2_000_000_000;

    /// <summary>The most time for one backtest.</summary>
    public int Seconds { get; init; } = 120;
}

/// <summary>A backtest that is ready to run.</summary>
internal abstract record BacktestJob(Lineup Lineup, Limits Limits)
{
    public bool LeavesOneOut { get; init; }

    /// <summary>Runs it on the calling thread.</summary>
    public abstract BacktestReply Run(
        BacktestSettings settings,
        Action<BacktestProgress> report,
        CancellationToken cancellation
    );
}
