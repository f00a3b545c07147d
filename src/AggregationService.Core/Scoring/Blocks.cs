namespace AggregationService.Core.Scoring;

/// <summary>
/// Groups rounds that overlap. A forecast issued before an earlier outcome was known shares its luck with that round,
/// so the two count once. It is saved as it lies in memory.
/// </summary>
internal struct Blocks
{
    private long count;
    private long limit;

    /// <summary>The block, from 1, of the next scored round.</summary>
    /// <param name="index">The round's place among all rounds, from 1.</param>
    /// <param name="opened">How many rounds had been opened when its outcome came.</param>
    public long Next(long index, long opened)
    {
        if (index > limit)
        {
            count++;
            limit = opened;
        }

        limit = Math.Min(limit, opened);
        return count;
    }
}
