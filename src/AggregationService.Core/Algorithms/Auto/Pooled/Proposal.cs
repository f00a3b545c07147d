namespace AggregationService.Core.Algorithms.Auto.Pooled;

/// <summary>
/// The places of what a panel's judge weighs, each of which is an amount to add to the median. The members come first,
/// and their weights sum to 1. The corrections follow, each with a strength of its own.
/// </summary>
internal static class Proposal
{
    public const int Median = 0;
    public const int Mean = 1;

    /// <summary>The experts by their losses in the whole panel. It is the safest member that learns.</summary>
    public const int PanelLeaders = 2;

    /// <summary>The experts by their latest losses in this series.</summary>
    public const int OwnLeaders = 3;

    /// <summary>The panel's best convex mixture.</summary>
    public const int Mixture = 4;

    /// <summary>This series' ridge regression, drawn towards the panel's.</summary>
    public const int Regression = 5;

    /// <summary>This series' regression with drifting coefficients, on what the panel's leaders leave.</summary>
    public const int Drift = 6;

    public const int Members = 7;

    /// <summary>The members' last error again.</summary>
    public const int LastError = 7;

    /// <summary>The way from the members' forecast to the last outcome.</summary>
    public const int LastOutcome = 8;

    /// <summary>The way from the members' forecast to the usual outcome.</summary>
    public const int UsualOutcome = 9;

    /// <summary>The members' recent error on this day of the week, or whatever the panel's season is.</summary>
    public const int SeasonalError = 10;

    public const int Corrections = 4;
    public const int Count = Members + Corrections;
}
