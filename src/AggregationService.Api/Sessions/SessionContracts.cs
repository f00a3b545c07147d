using System.Text.Json.Serialization;
using AggregationService.Api.Documentation;
using AggregationService.Api.Json;
using AggregationService.Api.Rounds;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Sessions;

/// <summary>A session's configuration. Every member is optional.</summary>
internal record SessionRequest
{
    public SessionRequest() { }

    public SessionRequest(SessionInfo info)
        : this(info.Id, info.Setup) { }

    protected SessionRequest(string id, SessionSetup setup)
    {
        var options = setup.Options;
        Id = id;
        Experts = options.Experts;
        Prior = options.Prior;
        Forecast = options.Forecast;
        Loss = options.Loss;
        Algorithm = options.Algorithm;
        Discount = options.Discount;
        Revisions = options.Revisions;
        InvalidPredictions = options.InvalidPredictions;
        Intervals = options.Intervals;
        IntervalMethod = options.IntervalMethod;
        Labels = setup.Labels;
        Keep = setup.Keep;
    }

    /// <summary>The session's name. With it, creating twice is harmless; left out, the service picks one.</summary>
    [JsonPropertyOrder(-1)]
    public string? Id { get; init; }

    /// <summary>The only experts allowed. Left out, newcomers join.</summary>
    public IReadOnlyList<string>? Experts { get; init; }

    /// <summary>Relative starting weights by expert; 1 for those not named.</summary>
    public IReadOnlyDictionary<string, double>? Prior { get; init; }

    public ForecastOptions? Forecast { get; init; }

    public LossOptions? Loss { get; init; }

    public AlgorithmOptions? Algorithm { get; init; }

    /// <summary>The share of the past that is kept before each round, in (0, 1].</summary>
    public double? Discount { get; init; }

    public RevisionOptions? Revisions { get; init; }

    public InvalidPredictions? InvalidPredictions { get; init; }

    /// <summary>The coverage levels of prediction intervals around a point forecast, such as 0.8 and 0.95.</summary>
    public IReadOnlyList<double>? Intervals { get; init; }

    /// <summary>What the intervals' width follows. The default is the experts' spread.</summary>
    public IntervalMethod? IntervalMethod { get; init; }

    /// <summary>Names and values by which sessions can be listed.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    /// <summary>Trim all but this many of the latest rounds, in the background. Left out, all are kept.</summary>
    public int? Keep { get; init; }

    public AggregatorOptions ToOptions() =>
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
        };
}

/// <summary>A session's configuration with every default filled in, and all that a client needs to resume.</summary>
[AlwaysThere("id", "forecast", "loss", "algorithm", "discount", "revisions", "labels")]
internal sealed record SessionReply : SessionRequest
{
    private const int MostOpenKeys = 1000;

    internal SessionReply(SessionInfo info, Session session, StoredLog? log)
        : base(info)
    {
        var next = session.NextRound();
        CreatedAt = info.CreatedAt;
        UpdatedAt = info.UpdatedAt;
        Rounds = info.Summary.Rounds;
        OpenRounds = info.OpenRounds;
        Weights = NamedNumbers.Weights(next, session.Experts.Names, session.Features.Names);
        ComponentWeights = ForecastReply.ComponentWeightsOf(next, session.Experts.Names);
        OpenRoundKeys = info.OpenRounds > 0 && log is not null ? log.OpenKeys(MostOpenKeys) : [];
        LastRound = session.Log.Last() is { } last ? new RoundReply(last, session) : null;
        Retired = session.Amendments.Retired;
        Closed = session.Amendments.IsClosed;
        TrimmedRounds = session.Log.Trimmed;
        Changes = session.Amendments.Changes;
        Note = session.RelearningNote();
    }

    [JsonPropertyOrder(1)]
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it was last written to.</summary>
    [JsonPropertyOrder(1)]
    public DateTimeOffset UpdatedAt { get; }

    /// <summary>The rounds that have an outcome.</summary>
    [JsonPropertyOrder(1)]
    public long Rounds { get; }

    /// <summary>The rounds that wait for one.</summary>
    [JsonPropertyOrder(1)]
    public long OpenRounds { get; }

    /// <summary>The keys of the latest 1,000 open rounds, oldest first.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string> OpenRoundKeys { get; }

    [JsonPropertyOrder(1)]
    public NamedNumbers Weights { get; }

    /// <summary>Each expert's weight for each component, where they differ.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyDictionary<string, double[]>? ComponentWeights { get; }

    [JsonPropertyOrder(1)]
    public RoundReply? LastRound { get; }

    /// <summary>The experts whose predictions are passed over.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string> Retired { get; }

    /// <summary>Whether it refuses new rounds.</summary>
    [JsonPropertyOrder(1)]
    public bool Closed { get; }

    /// <summary>How many of the first rounds have been trimmed.</summary>
    [JsonPropertyOrder(1)]
    public long TrimmedRounds { get; }

    /// <summary>The changes made with PATCH, oldest first.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<Change> Changes { get; }

    /// <summary>Says so if the algorithm took over after rounds had been trimmed, and so never saw them.</summary>
    [JsonPropertyOrder(1)]
    public string? Note { get; }
}
