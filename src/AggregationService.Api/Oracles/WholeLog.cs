using AggregationService.Core.Sessions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Oracles;

/// <summary>Reads a log for work that needs all of it in memory.</summary>
internal static class WholeLog
{
    private const long Granule = 4 * MemoryBudget.Megabyte;

    private static readonly Issued Nothing = new([], []);

    /// <summary>
    /// The rounds without the forecasts that were issued. It refuses to go past twice the size of the largest batch.
    /// </summary>
    public static IEnumerable<Round> Read(Session session, Limits limits)
    {
        var bytes = 0L;
        var reserved = Granule;
        var most = 2 * limits.BatchBytes;
        int[] present = [];
        foreach (var stored in session.Log.Read(0, session.Log.Count))
        {
            present = stored.Inputs.Present.AsSpan().SequenceEqual(present) ? present : stored.Inputs.Present;
            var round = stored with { Issued = Nothing, Inputs = stored.Inputs with { Present = present } };
            bytes += RoundFormat.Size(round);
            if (bytes > reserved)
            {
                // The work that follows keeps about as much again.
                MemoryClaim.Reserve(2 * (bytes + Granule - reserved));
                reserved = bytes + Granule;
            }

            yield return bytes <= most
                ? round
                : throw RefusalException.TooLarge(
                    $"This needs the whole log in memory, and only {round.Index - 1} "
                        + $"of its {session.Log.Count} rounds fit the limit of {most} bytes "
                        + "(twice Limits__BatchBytes). Export a part as CSV and backtest that, or raise the limit."
                );
        }
    }
}
