using System.Numerics;
using AggregationService.Api.Json;
using AggregationService.Api.Rounds;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Dashboard;

/// <summary>Evenly spaced rounds, oldest first. The last point is always the latest round.</summary>
internal sealed record Timeline(IReadOnlyList<TimelinePoint> Points)
{
    private const long MostNumbersRead = 4_000_000;
    private const long MostNumbersSent = 200_000;

    public static Timeline Of(Session session, StoredLog log, int mostPoints, int span)
    {
        var inputs = session.Experts.Count + session.Features.Count + 1L;
        var size = session.Plan.Game.Size;
        var affordable = Math.Min(MostNumbersRead / (inputs * size), MostNumbersSent / (inputs + (2L * size)));
        var indices = Spread(
            Math.Max(session.Log.Count - span, session.Log.Trimmed),
            session.Log.Count,
            (int)Math.Clamp(affordable, 2, mostPoints)
        );
        var shape = session.Plan.Game.Shape;
        var experts = session.Experts.Names;
        var features = session.Features.Names;
        return new([
            .. log.At(indices)
                .Select(round => new TimelinePoint(
                    round.Index,
                    round.Key,
                    shape.Present(round.Issued.Forecast),
                    NamedNumbers.Weights(round, experts, features),
                    ForecastReply.IntervalsOf(round, session.Plan),
                    round.HasOutcome ? shape.Decode(round.Outcome) : null,
                    round.Issued.Screened is [] ? null : round.ScreenedNames(experts)
                )),
        ]);
    }

    // Multiples of a power of two, so that a live chart keeps its points as rounds arrive.
    private static IEnumerable<long> Spread(long after, long last, int count)
    {
        var stride =
            last - after <= count
                ? 1
                : (long)BitOperations.RoundUpToPowerOf2((ulong)((last - after + count - 3) / (count - 1)));
        for (var index = ((after / stride) + 1) * stride; index < last; index += stride)
        {
            yield return index;
        }

        if (last > 0)
        {
            yield return last;
        }
    }
}

/// <summary>One round, without its inputs.</summary>
/// <param name="Index">The round's place among all rounds, from 1.</param>
/// <param name="Round">Its key.</param>
/// <param name="Forecast">The forecast that was issued.</param>
/// <param name="Weights">The weight of each expert present, and of each feature.</param>
/// <param name="Intervals">The prediction intervals that the session asks for.</param>
/// <param name="Outcome">The current outcome; left out while the round is open.</param>
/// <param name="Screened">The experts whose predictions were set aside as wild.</param>
internal sealed record TimelinePoint(
    long Index,
    string Round,
    Observation Forecast,
    NamedNumbers Weights,
    IReadOnlyList<PredictionInterval>? Intervals = null,
    Observation? Outcome = null,
    IReadOnlyList<string>? Screened = null
);
