namespace AggregationService.Core.Algorithms.Definition;

/// <summary>What the guarantees of several algorithms say alike.</summary>
internal static class Bounds
{
    /// <summary>Marks a bound that is this project's own working, and is printed in no source.</summary>
    public const string Derived = "with a bound derived here";

    /// <summary>
    /// A gradient learner sees the absolute loss there, and a small regret in that says nothing of its mistakes.
    /// </summary>
    public const string NoneOnZeroOne =
        "No rule without chance has a bound on the zero-one loss; "
        + "use hedge with mode \"sample\", or weighted-majority.";
}
