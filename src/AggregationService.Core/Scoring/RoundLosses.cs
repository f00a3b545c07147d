namespace AggregationService.Core.Scoring;

/// <summary>How a round's forecast and its plain rivals did. It is saved as it lies in memory.</summary>
/// <param name="Index">The round's place among all rounds, from 1.</param>
/// <param name="Opened">How many rounds had been opened when its outcome came.</param>
/// <param name="Loss">The weighted loss of the forecast issued.</param>
/// <param name="MeanLoss">That of the plain mean; NaN in a round without experts.</param>
/// <param name="Point">The forecast as <see cref="ErrorSums.PointOf"/> gives it.</param>
/// <param name="Outcome">The outcome that the point aims at.</param>
internal readonly record struct RoundLosses(
    long Index,
    long Opened,
    double Loss,
    double MeanLoss,
    double Point,
    double Outcome
);
