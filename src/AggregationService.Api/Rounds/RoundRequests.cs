using System.Text.Json.Serialization;
using AggregationService.Api.Documentation;
using AggregationService.Api.Json;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Rounds;

/// <summary>The inputs of a round.</summary>
internal class RoundRequest
{
    /// <summary>
    /// The round's key, often the target date. With it, sending twice is harmless; left out, the service picks one.
    /// </summary>
    [JsonConverter(typeof(KeyConverter))]
    public string? Round { get; set; }

    /// <summary>Each expert's prediction. Null, or left out, means absent.</summary>
    public NamedValues? Predictions { get; set; }

    /// <summary>Named numbers for a regression algorithm: the same names in every round.</summary>
    public NamedValues? Features { get; set; }

    /// <summary>
    /// The share of the past that is kept before this round, in (0, 1]. The default is the session's.
    /// </summary>
    public double? Discount { get; set; }

    /// <summary>A positive factor on this round's losses, in learning and in the scores.</summary>
    public double? Weight { get; set; }

    public virtual Step ToStep() =>
        Predictions is null && Features is null
            ? throw RefusalException.Invalid(
                "predictions is missing; a round needs its experts' predictions by name, or features."
            )
            : Inputs();

    protected Step Inputs() =>
        new()
        {
            Round = Round,
            Predictions = Predictions,
            Features = Features,
            Discount = Discount,
            Weight = Weight,
        };
}

/// <summary>The voiding of an outcome.</summary>
internal class VoidRequest
{
    /// <summary>
    /// When this became known. A report older than the current one gets 409, so a slow retry undoes no correction.
    /// </summary>
    public DateTimeOffset? AsOf { get; set; }
}

/// <summary>A round's outcome, or a correction of it.</summary>
[AlwaysThere("outcome")]
internal sealed class OutcomeRequest : VoidRequest
{
    public Observation? Outcome { get; set; }

    /// <summary>Whether no further revision is expected.</summary>
    public bool? Final { get; set; }

    public Step ToStep(string round) =>
        new()
        {
            Round = round,
            Outcome = Outcome ?? throw RefusalException.Invalid("outcome is missing; to withdraw one, use DELETE."),
            AsOf = AsOf,
            Final = Final == true,
        };
}
