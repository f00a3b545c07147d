using System.Numerics;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>
/// The discounted regret against each expert, as R = lead + standing. Weights need only the standings, which leave out
/// what all experts share, so one wild forecast or outcome does not swallow the digits that tell the experts apart.
/// </summary>
internal sealed class RegretLedger
{
    private readonly ExpertVector standings = new();
    private readonly ExpertVector priors = new();
    private double lead;
    private double loss;
    private double heaviestRound;
    private int experts;
    private Scratch gathered;
    private Scratch absentees;

    /// <summary>The learner's loss, less the least loss of each round.</summary>
    public double Lead => lead;

    /// <summary>The learner's loss.</summary>
    public double Loss => loss;

    /// <summary>By expert index.</summary>
    public ReadOnlySpan<double> Standings => standings.All;

    /// <summary>By expert index, and 0 for one who has not taken part.</summary>
    public ReadOnlySpan<double> Priors => priors.All;

    /// <summary>The lapse of a theorem that needs each round's weight to be at most 1.</summary>
    public string? HeavyRoundLapse =>
        heaviestRound > 1 ? "A round's weight was above 1; the theorem covers weights up to 1." : null;

    /// <summary>The standings of those present, before the round's discount. Valid until the next call.</summary>
    public ReadOnlySpan<double> StandingsOf(ReadOnlySpan<int> present)
    {
        var known = standings.All.Length;
        if (present[^1] < known)
        {
            return standings.Read(present);
        }

        var result = gathered.Take(present.Length);
        for (var k = 0; k < present.Length; k++)
        {
            result[k] = present[k] < known ? standings[present[k]] : -lead;
        }

        return result;
    }

    /// <summary>
    /// Discounts the past, then adds a round. An absent expert is charged the learner's loss, and so gains no regret.
    /// </summary>
    public void Add(in RoundView round, ReadOnlySpan<double> losses, double ownLoss)
    {
        var least = Lanes.Min(losses);
        if (round.Count == experts && experts == standings.All.Length && round.Present[^1] == experts - 1)
        {
            Charge(standings.All, round.Discount, losses, least);
        }
        else
        {
            Enrol(round);
            var everyone = absentees.Take(standings.All.Length);
            everyone.Fill(ownLoss);
            for (var k = 0; k < losses.Length; k++)
            {
                everyone[round.Present[k]] = losses[k];
            }

            Charge(standings.All, round.Discount, everyone, least);
        }

        lead = (round.Discount * lead) + (ownLoss - least);
        loss = (round.Discount * loss) + ownLoss;
        heaviestRound = Math.Max(heaviestRound, round.Weight);
    }

    /// <summary>The largest regret, and ln(1/π) for that expert's share π of the prior.</summary>
    public (double Regret, double Surprise) Worst()
    {
        var best = -1;
        for (var expert = 0; expert < Standings.Length; expert++)
        {
            best = Priors[expert] > 0 && (best < 0 || Standings[expert] > Standings[best]) ? expert : best;
        }

        return best < 0 ? (0, 0) : (lead + Standings[best], Surprise(best));
    }

    public double Surprise(int expert) => Math.Log(Lanes.Sum(Priors) / Priors[expert]);

    public void Forget()
    {
        standings.All.Clear();
        lead = 0;
        loss = 0;
    }

    public void Transfer(StateArchive archive)
    {
        standings.Transfer(archive);
        priors.Transfer(archive);
        archive.Transfer(ref lead);
        archive.Transfer(ref loss);
        archive.Transfer(ref heaviestRound);
        archive.Transfer(ref experts);
    }

    private static void Charge(Span<double> standings, double discount, ReadOnlySpan<double> losses, double least)
    {
        var leasts = new Vector<double>(least);
        var standingLanes = Lanes.Of(standings);
        var lossLanes = Lanes.Of(losses)[..standingLanes.Length];
        for (var i = 0; i < standingLanes.Length; i++)
        {
            standingLanes[i] = (standingLanes[i] * discount) + (leasts - lossLanes[i]);
        }

        for (var k = Lanes.TailOf(standings.Length); k < standings.Length; k++)
        {
            standings[k] = (standings[k] * discount) + (least - losses[k]);
        }
    }

    private void Enrol(in RoundView round)
    {
        var known = standings.All.Length;
        standings.Edit(round.Present[^1..]).Dispose();
        standings.All[known..].Fill(-lead);
        using var edit = priors.Edit(round.Present);
        experts += edit.Values.Count(0.0);
        round.Priors.CopyTo(edit.Values);
    }
}
