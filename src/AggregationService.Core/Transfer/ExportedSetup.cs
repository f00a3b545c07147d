using AggregationService.Core.Sessions;

namespace AggregationService.Core.Transfer;

/// <summary>A session's id and setup in an export: the members of the request that would create it.</summary>
internal sealed record ExportedSetup
{
    public string? Id { get; init; }

    public IReadOnlyList<string>? Experts { get; init; }

    public IReadOnlyDictionary<string, double>? Prior { get; init; }

    public ForecastOptions? Forecast { get; init; }

    public LossOptions? Loss { get; init; }

    public AlgorithmOptions? Algorithm { get; init; }

    public double? Discount { get; init; }

    public RevisionOptions? Revisions { get; init; }

    public InvalidPredictions? InvalidPredictions { get; init; }

    public IReadOnlyList<double>? Intervals { get; init; }

    public IntervalMethod? IntervalMethod { get; init; }

    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    public int? Keep { get; init; }

    public static ExportedSetup Of(string? id, SessionSetup setup) =>
        new()
        {
            Id = id,
            Experts = setup.Options.Experts,
            Prior = setup.Options.Prior,
            Forecast = setup.Options.Forecast,
            Loss = setup.Options.Loss,
            Algorithm = setup.Options.Algorithm,
            Discount = setup.Options.Discount,
            Revisions = setup.Options.Revisions,
            InvalidPredictions = setup.Options.InvalidPredictions,
            Intervals = setup.Options.Intervals,
            IntervalMethod = setup.Options.IntervalMethod,
            Labels = setup.Labels,
            Keep = setup.Keep,
        };

    /// <summary>The configuration, checked, with what a member that it lacks meant when it was written.</summary>
    public SessionPlan ToPlan(Limits limits) =>
        new(
            StoredOptions.Complete(
                new()
                {
                    Experts = Experts,
                    Prior = Prior,
                    Forecast = Forecast,
                    Loss = Loss,
                    Algorithm = Algorithm,
                    Discount = Discount,
                    Revisions = Revisions,
                    InvalidPredictions = InvalidPredictions,
                    Intervals = Intervals,
                    IntervalMethod = IntervalMethod,
                }
            ),
            limits
        );
}
