using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// One session's stored rounds, checkpoints and samples, within a transaction. It blocks, so it belongs on a
/// <see cref="StoreThreads"/> thread.
/// </summary>
internal sealed class StoredLog(
    StoreContext context,
    StoredSession stored,
    SessionMeter meter,
    CancellationToken cancellation
) : IArchive
{
    private const int FirstPage = 32;
    private const int LargestPage = 4096;
    private const int KeysInOneQuery = 2000;
    private const long PageBytes = 4 * 1024 * 1024;
    private const int LongReplay = 4096;

    private readonly Amendments amendments = stored.Session.Amendments;
    private readonly string id = stored.Info.Id;

    // On SQLite, a large batch's rounds are written ahead of the commit that makes them count.
    private readonly long savedCount = stored.Info.RoundsOpened;

    private int FirstLength => (int)Math.Clamp(PageBytes / stored.LikelyRoundSize, 1, FirstPage);

    // No key holds a NUL, and PostgreSQL would refuse to look for one.
    public IEnumerable<Round> Find(IReadOnlyCollection<string> keys) =>
        keys.Where(key => !key.Contains('\0'))
            .Chunk(KeysInOneQuery)
            .SelectMany(chunk =>
                Fetch(
                    chunk is [var key]
                        ? Rounds().Where(row => row.Key == key)
                        : Rounds().Where(row => Enumerable.Contains(chunk, row.Key))
                )
            )
            .Where(round => round.Index <= savedCount)
            .Select(Metered);

    public IEnumerable<Round> Read(long after, long last) => Pages(Rounds(), after, last);

    public IEnumerable<Round> ReadScored(long after, long last)
    {
        if (last - after > LongReplay)
        {
            meter.ExpectLong();
        }

        return Pages(Rounds().Where(row => !row.IsOpen), after, last);
    }

    /// <summary>The rounds with these indices, in the order given.</summary>
    public IEnumerable<Round> At(IEnumerable<long> indices) =>
        indices
            .Chunk(FirstLength)
            .SelectMany(chunk =>
                Fetch(Rounds().Where(row => Enumerable.Contains(chunk, row.Number)))
                    .OrderBy(round => Array.IndexOf(chunk, round.Index))
            );

    /// <summary>The indices of the open or of the scored rounds that follow one, forwards or backwards.</summary>
    public List<long> Indices(bool areOpen, long from, bool backwards, int count)
    {
        // The condition is spelt out, so that the planner sees that the index of open rounds serves it.
        var rounds = areOpen ? Rounds().Where(row => row.IsOpen) : Rounds().Where(row => !row.IsOpen);
        var numbers = rounds.Select(row => row.Number);
        return
        [
            .. (
                backwards
                    ? numbers.Where(number => number < from).OrderByDescending(number => number)
                    : numbers.Where(number => number > from && number <= savedCount).OrderBy(number => number)
            ).Take(count),
        ];
    }

    /// <summary>The keys of the latest open rounds, oldest first.</summary>
    public List<string> OpenKeys(int count) =>
        [
            .. Rounds()
                .Where(row => row.IsOpen && row.Number <= savedCount)
                .OrderByDescending(row => row.Number)
                .Select(row => row.Key)
                .Take(count)
                .AsEnumerable()
                .Reverse(),
        ];

    public Dictionary<long, string> KeysOf(long[] indices) =>
        Rounds()
            .Where(row => Enumerable.Contains(indices, row.Number))
            .Select(row => new { row.Number, row.Key })
            .ToDictionary(row => row.Number, row => row.Key);

    public Checkpoint? CheckpointBefore(long index)
    {
        var earlier = context
            .Checkpoints.Where(row => row.SessionId == id && row.LastScored < index)
            .OrderByDescending(row => row.LastScored);
        var latest = earlier
            .Select(row => new
            {
                row.LastScored,
                row.Expiry,
                row.State.Length,
                State = row.State.Length <= PageBytes ? row.State : null,
            })
            .FirstOrDefault();
        if (latest is null)
        {
            return null;
        }

        meter.ExpectCheckpoint(latest.Length);
        return new Checkpoint(
            latest.LastScored,
            latest.Expiry,
            latest.State ?? LargeValue.Read(earlier.Select(row => row.State))
        );
    }

    public Checkpoint? Cut() =>
        context
            .Cuts.Where(row => row.SessionId == id)
            .Select(row => new Checkpoint(row.LastScored, long.MaxValue, row.State))
            .SingleOrDefault();

    /// <summary>Where samples were taken, in order.</summary>
    public List<long> SamplePositions() =>
        [
            .. context
                .Samples.Where(row => row.SessionId == id)
                .Select(row => row.LastScored)
                .OrderBy(position => position),
        ];

    public List<ScoreSample> Samples(long[] positions) =>
        [
            .. context
                .Samples.Where(row => row.SessionId == id && Enumerable.Contains(positions, row.LastScored))
                .OrderBy(row => row.LastScored)
                .AsEnumerable()
                .Select(ScoreFormat.Read),
        ];

    private Round Metered(Round round)
    {
        meter.NoteKept(round);
        return round;
    }

    private IQueryable<RoundRow> Rounds() => context.Rounds.Where(row => row.SessionId == id);

    /// <summary>
    /// A page is read whole, so that its reader may ask other things meanwhile. Its length follows the size of the
    /// rounds.
    /// </summary>
    private IEnumerable<Round> Pages(IQueryable<RoundRow> rows, long after, long last)
    {
        var length = FirstLength;
        var read = 0L;
        while (after < last)
        {
            // Without statistics, PostgreSQL sorts all that the range holds, so the range is kept near the page's
            // length.
            var start = after;
            var end = Math.Min(last, start + LargestPage);
            var range = rows.Where(row => row.Number > start && row.Number <= end);
            var page = Fetch(range.OrderBy(row => row.Number).Take(length)).ToList();
            foreach (var round in page)
            {
                yield return round;
            }

            // Not at once: a replay must get as far as its next checkpoint.
            read += page.Count;
            if (read > Milestones.Spacing)
            {
                cancellation.ThrowIfCancellationRequested();
            }

            after = page.Count < length ? end : page[^1].Index;
            if (page.Count > 0)
            {
                length = (int)Math.Clamp(PageBytes / page.Max(RoundFormat.Size), 1, LargestPage);
            }
        }
    }

    private IEnumerable<Round> Fetch(IQueryable<RoundRow> rows) =>
        rows.AsEnumerable().Select(RoundFormat.Read).Select(amendments.Reread);
}
