using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>How the combination stands against a rival, once luck is allowed for.</summary>
[JsonConverter(typeof(KebabCaseConverter<Verdict>))]
public enum Verdict
{
    /// <summary>The difference so far could be luck.</summary>
    Undecided,

    /// <summary>The combination loses less than the rival.</summary>
    Better,

    /// <summary>The combination loses more than the rival.</summary>
    Worse,
}

/// <summary>The combination against one rival, over the rounds that they shared.</summary>
public sealed record RivalScore
{
    [JsonConstructor]
    internal RivalScore() { }

    /// <summary>The rounds shared.</summary>
    public long Rounds { get; init; }

    /// <summary>The rival's loss.</summary>
    public double Loss { get; init; }

    /// <summary>The combination's loss in those rounds, less the rival's.</summary>
    public double Regret { get; init; }

    /// <summary>
    /// In a panel: the combination's loss over the rival's, as a geometric mean over the series, each kept within a
    /// factor of 10. Below 1 is better.
    /// </summary>
    public double? RelativeLoss { get; init; }

    /// <summary>
    /// How far luck could have moved the regret, either way; null while the rounds are too few to say.
    /// </summary>
    public double? Radius { get; init; }

    /// <summary>Better if regret + radius is below 0, and worse if regret − radius is above it.</summary>
    public Verdict Verdict { get; init; }
}
