using System.Text.Json.Serialization;
using AggregationService.Api.Documentation;
using AggregationService.Api.Json;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Rounds;

/// <summary>The combined forecast of a round.</summary>
internal class ForecastReply
{
    private readonly Round round;
    private readonly SessionPlan plan;
    private readonly string[] experts;
    private readonly string[] features;

    internal ForecastReply(Round round, SessionPlan plan, string[] experts, string[] features)
    {
        this.round = round;
        this.plan = plan;
        this.experts = experts;
        this.features = features;
    }

    /// <summary>The round's key, with which its outcome is reported. A preview has none unless it was sent.</summary>
    public string? Round => round.Key is "" ? null : round.Key;

    /// <summary>The round's place among all rounds, from 1.</summary>
    public long Index => round.Index;

    public Observation Forecast => plan.Game.Shape.Present(round.Issued.Forecast);

    public NamedNumbers Weights => NamedNumbers.Weights(round, experts, features);

    /// <summary>Each expert's weight for each component, where they differ.</summary>
    public IReadOnlyDictionary<string, double[]>? ComponentWeights => ComponentWeightsOf(round, experts);

    public Observation? Intercept =>
        round.Issued.Intercept is [] ? null : plan.Game.Shape.Present(round.Issued.Intercept);

    /// <summary>The prediction intervals that the session asks for.</summary>
    public IReadOnlyList<PredictionInterval>? Intervals => IntervalsOf(round, plan);

    /// <summary>Why each expert with a malformed prediction was left out.</summary>
    public IReadOnlyDictionary<string, string>? Skipped => SkippedOf(round);

    /// <summary>The experts whose predictions looked broken, and were set aside.</summary>
    public IReadOnlyList<string>? Screened => ScreenedOf(round, experts);

    public static string[]? ScreenedOf(Round round, string[] experts) =>
        round.Issued.Screened is [] ? null : round.ScreenedNames(experts);

    public static PredictionInterval[]? IntervalsOf(Round round, SessionPlan plan) =>
        plan.Intervals is [] ? null : PredictionInterval.Of(plan.Intervals, round.Issued.Intervals);

    public static Dictionary<string, string>? SkippedOf(Round round) =>
        round.Inputs.Skipped is []
            ? null
            : round.Inputs.Skipped.ToDictionary(expert => expert.Name, expert => $"The prediction {expert.Reason}.");

    public static Dictionary<string, double[]>? ComponentWeightsOf(Round round, string[] experts)
    {
        var present = round.Inputs.Present;
        var weights = round.Issued.ComponentWeights;
        return weights is []
            ? null
            : present
                .Index()
                .ToDictionary(
                    expert => experts[expert.Item],
                    expert =>
                        Enumerable
                            .Range(0, weights.Length / present.Length)
                            .Select(component => weights[(component * present.Length) + expert.Index])
                            .ToArray()
                );
    }
}

/// <summary>A round as it is stored: its inputs, the forecast issued, and every outcome reported.</summary>
[AlwaysThere("round")]
internal sealed class RoundReply : ForecastReply
{
    internal RoundReply(Round round, Session session)
        : base(round, session.Plan, session.Experts.Names, session.Features.Names)
    {
        var inputs = round.Inputs;
        var shape = session.Plan.Game.Shape;
        var experts = session.Experts.Names;
        Status = round.HasOutcome ? RoundStatus.Scored : RoundStatus.Open;
        OpenedAt = round.OpenedAt;
        Discount = inputs.Discount;
        Weight = inputs.Weight;
        Predictions = inputs
            .Present.Zip(inputs.Predictions.Chunk(shape.Size))
            .ToDictionary(entry => experts[entry.First], entry => shape.Present(entry.Second));
        Features = inputs.Features is [] ? null : new NamedNumbers(session.Features.Names, null, inputs.Features);
        Outcomes = Array.ConvertAll(round.Reports, report => new ReportReply(
            report.IsVoid ? null : shape.Decode(report.Value),
            report.IsVoid,
            report.IsFinal,
            report.AsOf,
            report.ReceivedAt,
            report.RoundsOpened - round.Index
        ));
        if (round.HasOutcome)
        {
            var (loss, expertLosses) = round.Losses(session.Plan.Game);
            Outcome = shape.Decode(round.Outcome);
            Loss = loss;
            ExpertLosses = new NamedNumbers(experts, inputs.Present, expertLosses);
            Final = session.Plan.IsFinal(round, session.Log.Count);
        }
    }

    [JsonPropertyOrder(1)]
    public RoundStatus Status { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset OpenedAt { get; }

    /// <summary>The prediction of each expert present.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyDictionary<string, Observation> Predictions { get; }

    [JsonPropertyOrder(1)]
    public NamedNumbers? Features { get; }

    [JsonPropertyOrder(1)]
    public double Discount { get; }

    [JsonPropertyOrder(1)]
    public double Weight { get; }

    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public Observation? Outcome { get; }

    /// <summary>Whether the outcome is final, by its own word or by the session's lag.</summary>
    [JsonPropertyOrder(1)]
    public bool Final { get; }

    /// <summary>The loss of the forecast issued, against the current outcome.</summary>
    [JsonPropertyOrder(1)]
    public double? Loss { get; }

    [JsonPropertyOrder(1)]
    public NamedNumbers? ExpertLosses { get; }

    /// <summary>Every outcome reported and every voiding, oldest first.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<ReportReply> Outcomes { get; }
}

/// <summary>Whether a round has an outcome.</summary>
[JsonConverter(typeof(KebabCaseConverter<RoundStatus>))]
internal enum RoundStatus
{
    Open,
    Scored,
}

/// <summary>One report of an outcome, or its voiding.</summary>
/// <param name="Lag">The number of later rounds that had been opened when it came.</param>
internal sealed record ReportReply(
    Observation? Outcome,
    bool Void,
    bool Final,
    DateTimeOffset? AsOf,
    DateTimeOffset ReceivedAt,
    long Lag
);

/// <summary>A page of rounds.</summary>
/// <param name="Next">The cursor of the next page; null on the last.</param>
internal sealed record RoundPage(IReadOnlyList<RoundReply> Rounds, string? Next);

/// <summary>What an outcome cost.</summary>
/// <param name="Loss">The loss of the forecast issued.</param>
/// <param name="Regret">The session's regret, with this outcome.</param>
internal sealed record OutcomeReply(string Round, double Loss, NamedNumbers ExpertLosses, double Regret);
