namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The best sequence of experts with at most m switches, by dynamic programming in O(rounds · experts · m).
/// </summary>
internal static class BestSequence
{
    public const long MostSteps = 1_000_000_000;

    /// <summary>The limit on rounds × switches and on experts × switches, which bound the memory.</summary>
    public const long MostPaths = 5_000_000;

    public static Oracle<ExpertSequence> Find(History history, int switches)
    {
        var unlimited = FollowEachWinner(history);
        if (unlimited.Switches <= switches)
        {
            return unlimited;
        }

        var rounds = history.Rounds.Length;
        var columns = history.Columns;
        var affordable = Math.Min(MostSteps / ((long)rounds * columns), MostPaths / Math.Max(rounds, columns));
        return switches <= affordable
            ? Search(history, switches)
            : Oracle<ExpertSequence>.Missing(
                $"With {rounds} rounds and {columns} experts, the search allows at most {affordable} switches."
            );
    }

    // Keeping every expert who has won all rounds of the segment gives the fewest switches among the least losses.
    private static ExpertSequence FollowEachWinner(History history)
    {
        var losses = new double[history.Columns];
        var candidates = new List<int>();
        var segments = new List<Segment>();
        var total = 0.0;
        foreach (var round in history.Rounds)
        {
            history.Losses(round, losses);
            var least = losses.Min();
            total += least;
            candidates.RemoveAll(column => losses[column] != least);
            if (candidates.Count == 0)
            {
                candidates.AddRange(Enumerable.Range(0, losses.Length).Where(column => losses[column] == least));
                segments.Add(new Segment(round.Key, round.Index, 0));
            }

            segments[^1] = segments[^1] with { Expert = history.Experts[candidates[0]] };
        }

        return new ExpertSequence(total, [.. segments]);
    }

    // Cell (s, k) holds the least loss of a path that ends at column k after at most s switches, and the last of them.
    private static ExpertSequence Search(History history, int switches)
    {
        var columns = history.Columns;
        var losses = new double[columns];
        var totals = new double[(switches + 1) * columns];
        var lastSwitches = new Switch?[totals.Length];
        var leaders = new int[switches + 1];
        for (var t = 0; t < history.Rounds.Length; t++)
        {
            history.Losses(history.Rounds[t], losses);
            for (var s = switches; s >= 0; s--)
            {
                var row = totals.AsSpan(s * columns, columns);
                var source = s == 0 ? -1 : ((s - 1) * columns) + leaders[s - 1];
                var afterSwitch = s == 0 ? double.PositiveInfinity : totals[source];
                Switch? made = null;
                var leader = 0;
                for (var k = 0; k < row.Length; k++)
                {
                    if (afterSwitch < row[k])
                    {
                        row[k] = afterSwitch;
                        made ??= new Switch(t, leaders[s - 1], lastSwitches[source]);
                        lastSwitches[(s * columns) + k] = made;
                    }

                    row[k] += losses[k];
                    leader = row[k] < row[leader] ? k : leader;
                }

                leaders[s] = leader;
            }
        }

        var end = (switches * columns) + leaders[switches];
        return new ExpertSequence(totals[end], Trace(history, leaders[switches], lastSwitches[end]));
    }

    private static Segment[] Trace(History history, int column, Switch? last)
    {
        var segments = new Stack<Segment>();
        while (true)
        {
            var round = history.Rounds[last?.Round ?? 0];
            if (last?.From != column)
            {
                segments.Push(new Segment(round.Key, round.Index, history.Experts[column]));
            }

            if (last is null)
            {
                return [.. segments];
            }

            column = last.From;
            last = last.Previous;
        }
    }

    private sealed class Switch(int round, int from, Switch? previous)
    {
        public int Round => round;

        public int From => from;

        public Switch? Previous => previous;
    }
}
