using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Rounds;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;
using AggregationService.Tables;

namespace AggregationService.Api.Batches;

/// <summary>A step opens a round, reports or voids an outcome, or does both, in that order.</summary>
internal class StepRequest : RoundRequest
{
    public Observation? Outcome { get; set; }

    /// <summary>When the outcome, or its voiding, became known.</summary>
    public DateTimeOffset? AsOf { get; set; }

    /// <summary>Whether no further revision is expected.</summary>
    public bool? Final { get; set; }

    /// <summary>Whether to void the round's outcome.</summary>
    public bool? Void { get; set; }

    public static List<T> Require<T>(List<T?>? steps, Limits limits)
        where T : StepRequest
    {
        Limits.CheckCount(
            steps?.Count ?? throw RefusalException.Invalid("rounds is missing; it is the array of steps."),
            limits.BatchSteps,
            "steps in this batch"
        );
        return
        [
            .. steps.Select(
                (step, place) =>
                    step ?? throw RefusalException.Invalid($"Step {place + 1} is null; it must be an object.")
            ),
        ];
    }

    public override Step ToStep() =>
        Inputs() with
        {
            Outcome = Outcome,
            AsOf = AsOf,
            Final = Final == true,
            Void = Void == true,
        };
}

/// <summary>Steps for one session.</summary>
[AlwaysThere("rounds")]
internal sealed class BatchRequest
{
    /// <summary>The steps, in order.</summary>
    public List<StepRequest?>? Rounds { get; set; }

    public List<Step> ToSteps(Limits limits) => StepRequest.Require(Rounds, limits).ConvertAll(step => step.ToStep());
}

/// <summary>A step that names its session.</summary>
[AlwaysThere("session")]
internal sealed class SharedStepRequest : StepRequest
{
    /// <summary>The session's id.</summary>
    public string? Session { get; set; }
}

/// <summary>Steps for any number of sessions.</summary>
[AlwaysThere("rounds")]
internal sealed class SharedBatchRequest
{
    /// <summary>The steps. Each session takes its own in order.</summary>
    public List<SharedStepRequest?>? Rounds { get; set; }
}

/// <summary>The forecast of one step.</summary>
internal sealed class BatchEntry
{
    private readonly Round round;
    private readonly SessionPlan plan;
    private readonly string[] experts;

    // Not public, or the JSON generator would take the round for a member.
    internal BatchEntry(string? session, Round round, WriteResult written)
    {
        Session = session;
        this.round = round;
        plan = written.Info.Plan;
        experts = written.Experts;
    }

    /// <summary>The session's id, in a batch for several.</summary>
    public string? Session { get; }

    public string Round => round.Key;

    /// <summary>The round's place among all rounds, from 1.</summary>
    public long Index => round.Index;

    public Observation Forecast => plan.Game.Shape.Present(round.Issued.Forecast);

    /// <summary>The prediction intervals that the session asks for.</summary>
    public IReadOnlyList<PredictionInterval>? Intervals => ForecastReply.IntervalsOf(round, plan);

    /// <summary>Why each expert with a malformed prediction was left out.</summary>
    public IReadOnlyDictionary<string, string>? Skipped => ForecastReply.SkippedOf(round);

    /// <summary>The experts whose predictions looked broken, and were set aside.</summary>
    public IReadOnlyList<string>? Screened => ForecastReply.ScreenedOf(round, experts);
}

/// <summary>The forecasts of a batch.</summary>
/// <param name="Rounds">One entry for each step with inputs, in order.</param>
internal sealed record BatchReply(IReadOnlyList<BatchEntry> Rounds)
{
    /// <summary>How the file was read, if the batch was one.</summary>
    public TableReading? Csv { get; init; }

    public static BatchReply Of(IReadOnlyList<Step> steps, WriteResult written) =>
        new([
            .. written
                .Steps.Where((_, place) => steps[place].Opens)
                .Select(result => new BatchEntry(null, result.Round, written)),
        ]);
}

/// <summary>The forecasts of a batch for several sessions.</summary>
/// <param name="Rounds">One entry for each step with inputs whose session took its steps, in order.</param>
/// <param name="Failed">The sessions that took none of their steps.</param>
internal sealed record SharedBatchReply(IReadOnlyList<BatchEntry> Rounds, IReadOnlyList<FailedSession> Failed);

/// <summary>
/// Why a session took none of its steps. With the status 503 it may have taken them all; send them again.
/// </summary>
internal sealed record FailedSession(string Session, Problem Problem);
