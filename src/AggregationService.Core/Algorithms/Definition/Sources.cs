namespace AggregationService.Core.Algorithms.Definition;

/// <summary>The papers, as the catalogue cites them.</summary>
internal static class Sources
{
    public const string Korotin =
        "Korotin, V'yugin and Burnaev, Online Algorithm for "
        + "Aggregating Experts' Predictions with Unbounded Quadratic Loss";
    public const string Chernov = "Chernov and Zhdanov, Prediction with Expert Advice under Discounted Loss (2010)";
    public const string ExpertAdvice = "Lecture notes on prediction with expert advice";
    public const string Convex = "Lecture notes on online convex optimisation";
    public const string Revisions = "Hedging bounds (an unpublished draft of 2018, with no named author)";
    public const string DeRooij =
        "de Rooij, van Erven, Grünwald and Koolen, Follow the Leader If You Can, Hedge If You Must (2014)";
}
