using AggregationService.Core.Games;

namespace AggregationService.Core.Learning;

/// <summary>
/// How far revisions have moved each expert's loss, unweighted. θ(j) is the largest move at lag j, and a report's lag
/// is the number of later rounds that were open when it came: the forecasts that had to do without it.
/// </summary>
internal sealed class RevisionTally
{
    /// <summary>Later moves are summed rather than kept by lag, which can only loosen a bound.</summary>
    public const int LongestLag = 128;

    private readonly SortedList<int, ExpertVector> thetas = [];
    private readonly ExpertVector lateMoves = new();
    private readonly ExpertVector lagWeightedLateMoves = new();
    private long revisedRounds;
    private Scratch first;
    private Scratch before;
    private Scratch after;

    public long RevisedRounds => revisedRounds;

    /// <summary>θ(j) for each lag j at which something was revised.</summary>
    public IEnumerable<KeyValuePair<int, ExpertVector>> Thetas => thetas;

    /// <summary>The sum of first minus latest loss.</summary>
    public ExpertVector GapSum { get; } = new();

    /// <summary>The largest |first − latest| loss.</summary>
    public ExpertVector LargestGap { get; } = new();

    /// <summary>Σⱼ θ(j), which bounds any round's gap.</summary>
    public double TotalTheta(int expert) => thetas.Sum(theta => theta.Value[expert]) + lateMoves[expert];

    /// <summary>Σⱼ j·θ(j), which bounds how far the expert's cumulative loss ever stood from its final value.</summary>
    public double LagWeightedTheta(int expert) =>
        thetas.Sum(theta => theta.Key * theta.Value[expert]) + lagWeightedLateMoves[expert];

    /// <summary>
    /// Counts a round whose first outcome was revised, with the value that stood at the end of each lag.
    /// </summary>
    public void Add(
        Game game,
        in RoundView round,
        double[] firstOutcome,
        IEnumerable<(long Lag, double[] Value)> revisions
    )
    {
        var present = round.Present;
        var firstLosses = first.Take(present.Length);
        var earlier = before.Take(present.Length);
        var later = after.Take(present.Length);
        game.Loss.Values(round.Predictions, game.Shape.Locate(firstOutcome), firstLosses);
        firstLosses.CopyTo(earlier);
        foreach (var (lag, value) in revisions)
        {
            game.Loss.Values(round.Predictions, game.Shape.Locate(value), later);
            AddMoves(lag, present, earlier, later);
            later.CopyTo(earlier);
        }

        revisedRounds++;
        using var sums = GapSum.Edit(present);
        using var largest = LargestGap.Edit(present);
        for (var k = 0; k < present.Length; k++)
        {
            sums.Values[k] += firstLosses[k] - earlier[k];
            largest.Values[k] = Math.Max(largest.Values[k], Math.Abs(firstLosses[k] - earlier[k]));
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref revisedRounds);
        if (revisedRounds == 0)
        {
            return;
        }

        var lags = thetas.Keys.ToArray();
        archive.Transfer(ref lags);
        foreach (var vector in lags.Select(ThetaAt).Concat([lateMoves, lagWeightedLateMoves, GapSum, LargestGap]))
        {
            vector.Transfer(archive);
        }
    }

    private ExpertVector ThetaAt(int lag)
    {
        if (!thetas.TryGetValue(lag, out var theta))
        {
            theta = new();
            thetas.Add(lag, theta);
        }

        return theta;
    }

    private void AddMoves(long lag, ReadOnlySpan<int> present, ReadOnlySpan<double> earlier, ReadOnlySpan<double> later)
    {
        if (lag <= LongestLag)
        {
            using var theta = ThetaAt((int)lag).Edit(present);
            for (var k = 0; k < present.Length; k++)
            {
                theta.Values[k] = Math.Max(theta.Values[k], Math.Abs(later[k] - earlier[k]));
            }

            return;
        }

        using var moves = lateMoves.Edit(present);
        using var weighted = lagWeightedLateMoves.Edit(present);
        for (var k = 0; k < present.Length; k++)
        {
            moves.Values[k] += Math.Abs(later[k] - earlier[k]);
            weighted.Values[k] += lag * Math.Abs(later[k] - earlier[k]);
        }
    }
}
