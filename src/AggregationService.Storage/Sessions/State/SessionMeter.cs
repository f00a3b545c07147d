using System.Diagnostics;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// Follows one piece of work on a session. It reserves memory as the work grows, and moves the work to the long lane
/// once it proves long or large. The state's memory is given back at the end; that of new rounds stays, for the reply.
/// </summary>
internal sealed class SessionMeter(bool canRepeat = true) : IMeter, IDisposable
{
    // Less than this is not worth counting.
    private const long Granule = 4 * MemoryBudget.Megabyte;

    // With its working memory, a fold takes about twice its snapshot.
    private const int FoldOverSnapshot = 2;

    // What the largest learner, auto, takes for one component: so much, and so much again for each expert.
    private const long LearnerBytes = 1024;

    private readonly long start = Stopwatch.GetTimestamp();
    private bool isMeasured;
    private long heldForState;
    private long heldForRounds;
    private long owedForRounds;

    /// <summary>
    /// Until a state has been measured, its size is a guess, which must not be the cause of a refusal.
    /// </summary>
    public void ExpectState(SessionPlan plan, int experts) =>
        Hold(Math.Min(plan.SeparateLearners * LearnerBytes * (experts + 1), MemoryClaim.Most / 3));

    /// <summary>
    /// Before a checkpoint is fetched. The guess goes back first, so that this holds nothing if it must wait.
    /// </summary>
    public void ExpectCheckpoint(long bytes)
    {
        if (!isMeasured)
        {
            Hold(0);
        }

        NoteState(bytes, bytes);
    }

    public void NoteState(long stateBytes, long snapshotBytes)
    {
        isMeasured = true;
        Hold((FoldOverSnapshot * stateBytes) + snapshotBytes);
        NoteTime();
    }

    public void NoteKept(Round round)
    {
        NoteTime();

        // With room for the outcome that is likely to follow.
        owedForRounds += RoundFormat.Size(round) + (sizeof(double) * round.Issued.Forecast.LongLength);
        if (owedForRounds >= Granule)
        {
            ExpectLong();
            MemoryClaim.Reserve(owedForRounds);
            heldForRounds += owedForRounds;
            owedForRounds = 0;
        }
    }

    public void ExpectLong()
    {
        if (canRepeat)
        {
            StoreThreads.ExpectLong();
        }
    }

    /// <summary>For work whose rounds are not in the reply.</summary>
    public void ReleaseRounds()
    {
        MemoryClaim.Release(heldForRounds);
        heldForRounds = 0;
    }

    public void Dispose() => Hold(0);

    private void NoteTime()
    {
        if (canRepeat)
        {
            StoreThreads.NoteWorkSince(start);
        }
    }

    private void Hold(long bytes)
    {
        var wanted = bytes / Granule * Granule;
        if (wanted > heldForState)
        {
            ExpectLong();
            MemoryClaim.Reserve(wanted - heldForState);
        }
        else if (wanted < heldForState)
        {
            MemoryClaim.Release(heldForState - wanted);
        }

        heldForState = wanted;
    }
}
