using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;

namespace AggregationService.Storage.Sessions.State;

/// <summary>A session in memory, with the stored version that it stands for.</summary>
internal sealed class StoredSession
{
    private const int LargestStateInRow = 16 * 1024;
    private const int ManyLearners = 256;
    private const int LargeState = 4 * 1024 * 1024;

    private int savedExperts;
    private int savedFeatures;
    private long stateSize;
    private bool hasLearnedSinceLoad;

    public StoredSession(SessionRow row, SessionInfo info, Limits limits)
    {
        Info = info with { Keep = row.Keep };
        Version = row.Version;
        stateSize = row.State.Length;
        var head = new SessionHead(
            NameFormat.ReadNames(row.Experts),
            NameFormat.ReadNames(row.Features),
            row.RoundsOpened,
            row.LastScored,
            row.HasVoids,
            stateSize > 0 ? row.State : null
        )
        {
            Trimmed = row.Trimmed,
            Amendments = AmendmentFormat.Read(row.Amendments),
        };
        Session = new Session(info.Plan, limits, head);
        savedExperts = head.Experts.Length;
        savedFeatures = head.Features.Length;
    }

    public SessionInfo Info { get; private set; }

    public Session Session { get; }

    public long Version { get; private set; }

    /// <summary>Whether scores, weights and previews need no archive.</summary>
    public bool CanAnswerFromMemory =>
        Session.IsSettled && Session.Log.HoldsAllAfter(Math.Clamp(Session.Log.Count - 1, 0, Session.BeforeLatestOpen));

    /// <summary>Whether it has rounds or experts that its row does not count.</summary>
    public bool HasGrown => Session.Log.Count > Info.RoundsOpened || Session.Experts.Count > savedExperts;

    /// <summary>About the most bytes that one of its rounds takes.</summary>
    public long LikelyRoundSize => 16L * (Session.Experts.Count + Session.Features.Count + 8) * Info.Plan.Game.Size;

    /// <summary>
    /// Whether its state may be so large that work on it needs a thread of its own, and reserved memory.
    /// </summary>
    public bool IsLarge => Info.Plan.SeparateLearners >= ManyLearners || stateSize > LargeState;

    /// <summary>What the cache was last told of <see cref="EstimateSize"/>.</summary>
    public long CachedSize { get; set; }

    public static RefusalException Missing(string id) =>
        RefusalException.NotFound($"There is no session {RefusalException.Quote(id)}.");

    public static long NewVersion() => Random.Shared.NextInt64();

    /// <summary>Gives the session the rounds that are not in memory, and limits to its work.</summary>
    public void Attach(IArchive archive, IMeter? meter, CancellationToken limit)
    {
        Session.Log.Archive = archive;
        Session.Meter = meter;
        Session.Cancellation = limit;
    }

    /// <summary>The new rounds, for a caller that saves them ahead of the rest.</summary>
    public Round[] TakeAdded()
    {
        var added = Session.Log.Added;
        Info = Info with
        {
            Summary = Info.Summary with { LastOutcomeAt = LastOutcomeAt(added, Info.Summary.LastOutcomeAt) },
        };
        Session.Log.MarkSaved();
        return added;
    }

    /// <summary>
    /// About the bytes that it holds: the objects around the state, the state with its working memory, names and
    /// rounds.
    /// </summary>
    public long EstimateSize()
    {
        if (stateSize == 0 && Session.IsSettled && Info.Summary.Rounds > 0)
        {
            stateSize = Snapshot.SizeOf(Session.Fold);
        }

        var size =
            5000
            + (3L * stateSize)
            + (16L * Info.Plan.Game.Size)
            + (250L * (Session.Experts.Count + Session.Features.Count + Info.Labels.Count));
        foreach (var round in Session.Log.InMemory)
        {
            size += RoundFormat.Size(round);
        }

        return size;
    }

    /// <summary>What has changed since the last save.</summary>
    /// <param name="now">The time of the write.</param>
    /// <param name="rescores">Whether to save the state and the scores even if no outcome has come.</param>
    public SessionChanges Changes(DateTimeOffset now, bool rescores = false)
    {
        var fold = Session.Fold;
        var milestones = Session.Milestones;
        var added = Session.Log.Added;
        var changed = Session.Log.Changed;
        var lastOutcomeAt = LastOutcomeAt(changed, LastOutcomeAt(added, null));
        var hasLearned =
            rescores
            || changed.Length > 0
            || milestones.RewoundTo is not null
            || milestones.FoundDamage
            || Array.Exists(added, round => round.Reports.Length > 0);
        var summary = hasLearned
            ? SessionSummary.Of(Session, lastOutcomeAt ?? Info.Summary.LastOutcomeAt)
            : Info.Summary.WithNewsOf(Session);
        return new SessionChanges(
            Info.Id,
            Version,
            NewVersion(),
            Info with
            {
                UpdatedAt = now,
                RoundsOpened = Session.Log.Count,
                Summary = summary,
            }
        )
        {
            LastScored = fold.Position,
            HasVoids = Session.HasVoids,
            Experts = Session.Experts.Count > savedExperts ? NameFormat.Print(Session.Experts.Names) : null,
            Features = Session.Features.Count > savedFeatures ? NameFormat.Print(Session.Features.Names) : null,
            State = hasLearned ? HeadState() : null,
            Summary = ReferenceEquals(summary, Info.Summary) ? null : ScoreFormat.Bytes(summary),
            Added = added,
            Changed = changed,
            RewoundTo = milestones.RewoundTo,
            Checkpoints = milestones.Checkpoints,
            Samples = milestones.Samples,
        };
    }

    public void MarkSaved(SessionChanges changes)
    {
        Info = changes.Info;
        Version = changes.Version;
        hasLearnedSinceLoad |= changes.State is not null;
        savedExperts = Session.Experts.Count;
        savedFeatures = Session.Features.Count;
        Session.MarkSaved();
    }

    private static DateTimeOffset? LastOutcomeAt(Round[] rounds, DateTimeOffset? latest)
    {
        foreach (var round in rounds)
        {
            latest =
                round.HasOutcome && !(latest >= round.Reports[^1].ReceivedAt) ? round.Reports[^1].ReceivedAt : latest;
        }

        return latest;
    }

    /// <summary>
    /// The state for the session's row, or none, which leaves a load to replay the rounds since the last checkpoint.
    /// Saving it costs PostgreSQL as much as the rest of a write, so it pays only for a session that is loaded for each
    /// outcome.
    /// </summary>
    private byte[] HeadState()
    {
        if (hasLearnedSinceLoad)
        {
            stateSize = Session.Milestones.Checkpoints is [.., var latest] ? latest.State.Length : stateSize;
            return [];
        }

        stateSize = Snapshot.SizeOf(Session.Fold);
        return stateSize <= LargestStateInRow ? Snapshot.Of(Session.Fold, stateSize) : [];
    }
}
