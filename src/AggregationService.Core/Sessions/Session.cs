using System.Collections.Frozen;
using System.Globalization;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>A step's round as it then stood, and whether the step opened it.</summary>
internal readonly record struct StepResult(Round Round, bool IsNew);

/// <summary>
/// One forecasting stream: its log, and the fold kept in step with it. A refused step changes nothing. Not thread-safe.
/// </summary>
internal sealed class Session
{
    private const long Settled = long.MaxValue;

    private readonly InputResolver resolver;
    private readonly HashSet<string> retiredNames;
    private Fold fold;
    private Scratch scratch;

    // The fold is out of date from this round on. It catches up only when it is needed, so many corrections cost one
    // replay.
    private long staleFrom = Settled;
    private long lastScored;

    public Session(SessionPlan plan, Limits limits, SessionHead? head = null)
    {
        Plan = plan;
        Limits = limits;
        HasVoids = head?.HasVoids ?? false;
        Experts = new Roster(head?.Experts ?? plan.Experts ?? []);
        Features = new Roster(head?.Features ?? []);
        Log = new RoundLog(head?.RoundsOpened ?? 0, head?.Trimmed ?? 0);
        Amendments = head?.Amendments ?? Amendments.None;
        retiredNames = new(Amendments.Retired, Names.Comparer);
        resolver = new InputResolver(plan, Experts, Features, limits);
        lastScored = head?.Position ?? 0;
        var restored = head?.State is null ? null : Snapshot.Restore(head.State, lastScored, plan, Experts);
        Milestones.FoundDamage = head?.State is not null && restored is null && !Snapshot.IsOutdated(head.State);
        staleFrom = restored is null && lastScored > 0 ? lastScored + 1 : Settled;
        fold = restored ?? new Fold(plan, Experts);
    }

    public SessionPlan Plan { get; }

    public Limits Limits { get; }

    public Roster Experts { get; }

    public Roster Features { get; }

    public RoundLog Log { get; }

    public Milestones Milestones { get; } = new();

    public bool HasVoids { get; private set; }

    public Amendments Amendments { get; }

    /// <summary>The indices of the experts who are retired.</summary>
    public IReadOnlySet<int> Retired =>
        retiredNames.Count == 0 ? FrozenSet<int>.Empty : retiredNames.Select(Experts.Find).ToHashSet();

    /// <summary>The index of the last round that has had an outcome.</summary>
    public long LastScored => lastScored;

    /// <summary>
    /// About the bytes of the latest unsaved checkpoint, without the scores that only operators read.
    /// </summary>
    public long LearningLength =>
        Milestones.Checkpoints is [.., var latest] ? latest.State.Length - fold.Scorecard.SavedLength : 0;

    /// <summary>The fold over the trimmed rounds, where it is not the archive's.</summary>
    public Checkpoint? Cut { get; set; }

    /// <summary>The rounds after this one are open, and recent enough to count as news of the experts.</summary>
    public long BeforeLatestOpen => Math.Max(Math.Max(lastScored, Log.Trimmed), Log.Count - RecentScores.Span);

    /// <summary>Whether the fold is up to date, so that reading it needs no archive.</summary>
    public bool IsSettled => staleFrom == Settled;

    /// <summary>Off where nobody will draw the scores' history.</summary>
    public bool TakesSamples { get; init; } = true;

    /// <summary>Stops a long replay or batch. The session must then be dropped.</summary>
    public CancellationToken Cancellation { get; set; }

    public IMeter? Meter { get; set; }

    /// <summary>The fold over the whole log.</summary>
    public Fold Fold => IsSettled ? fold : Replay();

    public StepResult Apply(Step step, DateTimeOffset now)
    {
        if (step is { Opens: true, Outcome: { } given } && Plan.Game.Shape.IsMissing(given))
        {
            step = step with { Outcome = null };
        }

        StepRules.Check(step, Limits);
        var value = step.Outcome is { } outcome ? Plan.Game.Shape.Encode(outcome, Limits) : [];
        var expertCount = Experts.Count;
        var featureCount = Features.Count;
        Round round;
        Report? report = null;
        try
        {
            round = step.Opens ? Open(step, now) : Require(step.Round ?? "");
            if (step.Outcome is not null)
            {
                ReportRules.CheckLosses(
                    Plan,
                    round.Inputs,
                    round.Issued,
                    value,
                    scratch.Take(round.Inputs.Present.Length)
                );
            }

            if (step.Reports)
            {
                report = ReportRules.Admit(
                    Plan,
                    round,
                    new Report(value, step.AsOf?.ToUniversalTime(), step.Final, Math.Max(Log.Count, round.Index), now)
                );
            }
        }
        catch (RefusalException)
        {
            resolver.Rewind(expertCount, featureCount);
            throw;
        }

        var isNew = round.Index > Log.Count;
        if (isNew)
        {
            Append(round);
        }

        return new StepResult(report is null ? round : Record(round, report), isNew);
    }

    /// <summary>
    /// The round that these inputs would open, with the experts and features that it would then know. Nothing is kept.
    /// </summary>
    public (Round Round, string[] Experts, string[] Features) Preview(Step step)
    {
        var expertCount = Experts.Count;
        var featureCount = Features.Count;
        try
        {
            return (
                Issue(step.Round ?? "", resolver.Resolve(step, Log.Count == 0, retiredNames), default),
                Experts.Names,
                Features.Names
            );
        }
        finally
        {
            resolver.Rewind(expertCount, featureCount);
        }
    }

    /// <summary>
    /// Appends a round of another log as it stands, forecast and reports included, and learns from it.
    /// </summary>
    /// <param name="round">The next round.</param>
    /// <param name="roundsOpened">The whole length of that log.</param>
    public void Adopt(Round round, long roundsOpened)
    {
        Log.Append(round);
        HasVoids |= round.Reports.Zip(round.Reports.Skip(1)).Any(pair => !pair.First.IsVoid && pair.Second.IsVoid);
        if (round.HasOutcome)
        {
            Advance(round, roundsOpened);
            lastScored = round.Index;
        }
    }

    /// <summary>
    /// Starts an empty session from the fold over another's trimmed rounds. False if that is unsound.
    /// </summary>
    public bool TryAdopt(TrimmedStart start)
    {
        var restored = Snapshot.Restore(start.State ?? [], start.Position, Plan, Experts);
        if (restored is null || restored.Scores.ExpertRounds.All.Length > Experts.Count)
        {
            return false;
        }

        fold = restored;
        lastScored = start.Position;
        HasVoids = start.HasVoids;
        Cut = LogTrimming.CutOf(restored);
        return true;
    }

    public Round Require(string key) => Find(key) ?? throw NotFound($"This session has no round {Quote(key)}.");

    /// <summary>Drops what was learned, so that the log is learned again when the fold is next read.</summary>
    public void Relearn() => staleFrom = 1;

    public Guarantee Guarantee() => GuaranteeOf(Fold);

    /// <summary>
    /// Whether the step needs no archive, given that a key which is not in memory is not in the archive either.
    /// Whoever saves the step must check that.
    /// </summary>
    public bool CanApplyFromMemory(Step step)
    {
        var known = step.Round is null ? null : Log.Peek(step.Round);
        var finalises = Plan is { Policy: RevisionPolicy.Preempt, Revisions.Lag: > 0 };
        return IsSettled
            && Log.HoldsAllAfter(BeforeLatestOpen)
            && (known is null ? step.Opens && !finalises : known.Index > lastScored && known.Reports.Length == 0);
    }

    public void MarkSaved()
    {
        Log.MarkSaved();
        Milestones.MarkSaved();
    }

    private Round? Find(string key) =>
        Log.Find(key) switch
        {
            { } round when round.Index <= Log.Trimmed => throw Gone(
                $"Round {Quote(key)} has been trimmed, as this session's keep asked; "
                    + "its forecast and outcome can no longer be read or changed."
            ),
            var round => round,
        };

    private Round Open(Step step, DateTimeOffset now)
    {
        if (step.Round is not null && Find(step.Round) is { } existing)
        {
            return Retries.Repeats(this, resolver, step, existing)
                ? existing
                : throw Conflict(
                    $"Round {Quote(step.Round)} was opened with other inputs, "
                        + "and its forecast cannot change; use a new key."
                );
        }

        return Amendments.IsClosed
            ? throw Conflict(
                "This session is closed, and takes outcomes only; to open it again, PATCH {\"closed\": false}."
            )
            : IssueNew(step, now);
    }

    private Round IssueNew(Step step, DateTimeOffset now)
    {
        var inputs = resolver.Resolve(step, Log.Count == 0, retiredNames);
        return Issue(step.Round ?? FreeKey(), inputs, now);
    }

    private Guarantee GuaranteeOf(Fold current) =>
        current.Guarantee(
            (HasVoids ? Departures.Void : Departures.None)
                | (Amendments.RelearnedThrough > 0 ? Departures.Relearning : Departures.None)
        );

    private Round Issue(string key, RoundInputs inputs, DateTimeOffset now)
    {
        var issued = Fold.Issue(Log.Count + 1, inputs);
        return Fold.IsFinite(issued)
            ? new Round(Log.Count + 1, key, now, inputs, issued, [])
            : throw Invalid(
                $"{Plan.AlgorithmName} overflows on these inputs, "
                    + "so it has no finite forecast; rescale the data or its parameters."
            );
    }

    private string FreeKey()
    {
        var index = (Log.Count + 1).ToString(CultureInfo.InvariantCulture);
        var key = index;
        for (var attempt = 2; Log.Find(key) is not null; attempt++)
        {
            key = $"{index}-{attempt}";
        }

        return key;
    }

    private void Append(Round round)
    {
        Log.Append(round);
        Meter?.NoteKept(round);

        // The round that this one makes final was learned with offsets, and must be learned again without.
        if (
            Plan is { Policy: RevisionPolicy.Preempt, Revisions.Lag: > 0 and var lag }
            && round.Index - lag is > 0 and var final
            && final <= lastScored
        )
        {
            staleFrom = Math.Min(staleFrom, final);
        }
    }

    private Round Record(Round before, Report report)
    {
        var round = before with { Reports = [.. before.Reports, report] };
        Log.Replace(round);
        HasVoids |= report.IsVoid && before.HasOutcome;
        var becomesFinal = Plan.Policy == RevisionPolicy.Preempt && round.IsMarkedFinal && !before.IsMarkedFinal;
        var isNews = before.HasOutcome ? !report.HasValueOf(before.Reports[^1]) || becomesFinal : round.HasOutcome;
        if (isNews && IsSettled && round.Index > lastScored)
        {
            Advance(round, Log.Count);
        }
        else if (isNews)
        {
            staleFrom = Math.Min(staleFrom, round.Index);
        }

        lastScored = round.HasOutcome ? Math.Max(lastScored, round.Index) : lastScored;
        return round;
    }

    private Fold Replay()
    {
        fold = this.FoldBefore(staleFrom);
        Milestones.Rewind(fold.Position);
        foreach (var round in Log.ReadScored(fold.Position, lastScored))
        {
            Advance(round, Log.Count);

            // It stops only at a checkpoint, so that every attempt has something to keep.
            if (fold.Scores.Rounds % Milestones.Spacing == 0)
            {
                Cancellation.ThrowIfCancellationRequested();
            }
        }

        staleFrom = Settled;
        lastScored = fold.Position;
        return fold;
    }

    private void Advance(Round round, long roundsOpened)
    {
        fold.Apply(round, roundsOpened);
        if (fold.Scores.Rounds % Milestones.Spacing == 0)
        {
            Milestones.Take(fold, Meter);
            if (TakesSamples && Milestones.IsSampled(fold.Scores.Rounds))
            {
                Milestones.Samples.Add(ScoreSample.Of(fold.Position, fold.Scores, GuaranteeOf(fold)));
            }
        }
    }
}
