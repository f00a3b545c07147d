using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// The constants of version 2 in a panel. Stored panels name their version, so these never change. Time is counted in
/// a series' targets, and evidence in targets summed over the series: the forecasts of one target count once together.
/// </summary>
internal static class PanelRecipe
{
    /// <summary>The share of a record that lasts a target.</summary>
    public const double Memory = 0.98;

    /// <summary>The same for the record of who is best just now.</summary>
    public const double ShortMemory = 0.8;

    /// <summary>The same for the drifting regression's coefficients.</summary>
    public const double DriftMemory = 0.995;

    /// <summary>The same for the size of the errors.</summary>
    public const double ScaleMemory = 0.9;

    /// <summary>
    /// The evidence that a regression's prior is worth: the pool's, and each series' towards the pool.
    /// </summary>
    public const double RegressionPrior = 30;

    /// <summary>The evidence that equal shares are worth, among experts and among members.</summary>
    public const double MixturePrior = 8;

    /// <summary>How far the experts' variance counts as a sign of error, and of the need for caution.</summary>
    public const double SpreadShare = 0.3;

    /// <summary>Anything beyond this many times the usual counts as this many.</summary>
    public const double Outlier = 5;

    /// <summary>
    /// No miss enters the pool as more than this many expected errors, so one series cannot spoil it.
    /// </summary>
    public const double Wildest = 30;

    /// <summary>An empty pool; null for the kinds whose series have too little in common.</summary>
    public static Pool? NewPool(Game game, bool isScreened) =>
        game.Kind switch
        {
            ForecastKind.Point => new PointPool(game, isScreened),
            ForecastKind.Quantiles when game.Size > 1 => new QuantilePool(game, isScreened),
            _ => null,
        };
}
