using AggregationService.Api.Batches;

namespace AggregationService.Api.Backtests;

/// <summary>
/// A history, and what to try on it. The members of a session's configuration hold for every candidate.
/// </summary>
internal sealed record BacktestRequest
{
    /// <summary>The history: steps as in a batch.</summary>
    public List<StepRequest?>? Rounds { get; init; }

    /// <summary>In place of rounds: the id of a session, whose log and configuration are used.</summary>
    public string? Session { get; init; }

    /// <summary>In place of rounds: the id of a panel, whose log and configuration are used.</summary>
    public string? Panel { get; init; }

    /// <summary>For a panel: what horizons and the lag are counted in.</summary>
    public TimeUnit? Unit { get; init; }

    /// <summary>For a panel: how many units after its target an outcome becomes known, unless it has an asOf.</summary>
    public int? Lag { get; init; }

    /// <summary>
    /// What to rank, in place of every algorithm. Each takes from this request the members that it leaves out.
    /// </summary>
    public IReadOnlyList<AggregatorOptions?>? Configurations { get; init; }

    /// <summary>
    /// No outcome is known until this many further rounds are open. For forecasts h rounds ahead, it is h − 1. The
    /// default is 0.
    /// </summary>
    public int? Delay { get; init; }

    /// <summary>The most switches in the best sequence of experts. The default is 5.</summary>
    public int? Switches { get; init; }

    /// <summary>
    /// True to ask what would happen if a model went: one configuration is run with everyone, and then without each
    /// expert in turn. It is the one given, or else the session's, or else the default.
    /// </summary>
    public bool? LeaveOneOut { get; init; }

    /// <summary>The only experts allowed.</summary>
    public IReadOnlyList<string>? Experts { get; init; }

    /// <summary>Relative starting weights by expert.</summary>
    public IReadOnlyDictionary<string, double>? Prior { get; init; }

    public ForecastOptions? Forecast { get; init; }

    public LossOptions? Loss { get; init; }

    public AlgorithmOptions? Algorithm { get; init; }

    /// <summary>The share of the past that is kept before each round, in (0, 1].</summary>
    public double? Discount { get; init; }

    public RevisionOptions? Revisions { get; init; }

    public InvalidPredictions? InvalidPredictions { get; init; }

    /// <summary>The coverage levels of prediction intervals, which each candidate then scores.</summary>
    public IReadOnlyList<double>? Intervals { get; init; }

    /// <summary>What the intervals' width follows. The default is the experts' spread.</summary>
    public IntervalMethod? IntervalMethod { get; init; }

    public AggregatorOptions ToOptions() =>
        new()
        {
            Forecast = Forecast,
            Loss = Loss,
            Algorithm = Algorithm,
            Discount = Discount,
            Revisions = Revisions,
            Experts = Experts,
            Prior = Prior,
            Intervals = Intervals,
            IntervalMethod = IntervalMethod,
            InvalidPredictions = InvalidPredictions,
        };
}
