using AggregationService.Api.Backtests;
using AggregationService.Core.Algorithms;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>Says what to use, from a backtest's ranking.</summary>
internal static class Advice
{
    // The first of many is flattered by luck, so the default is kept unless it is clearly or far behind.
    private const double TolerableGap = 0.05;

    public static string On(BacktestReply reply)
    {
        var first = reply.Ranking[0];
        var standard = reply.Ranking.FirstOrDefault(entry => entry.Name == Catalogue.Default.Name);
        var gap = standard?.First is { } score ? Standing.Of(score) : (Standing?)null;
        var keepsDefault = gap is { Verdict: Verdict.Undecided, Change: < TolerableGap };
        var choice = keepsDefault ? standard ?? first : first;
        string?[] sentences =
        [
            Opening(choice, choice == standard, isAlone: reply.Ranking.Count == 1),
            keepsDefault ? $"The lead of {first.Name} over it is small, and could be luck." : null,
            reply.Panel is null && first.Mean.Radius is null
                ? "The history is too short to tell skill from luck."
                : null,
            choice.BestExpert is { Verdict: Verdict.Worse } best
                ? $"On this history, {best.Name} alone would have done better."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static string Opening(RankingEntry choice, bool isDefault, bool isAlone)
    {
        // Where models come and go, the best over the whole history need not be the one with the verdict.
        var bestName = choice.BestExpert is { } best && best.Rounds == choice.Mean.Rounds ? $", {best.Name}" : "";
        string?[] comparisons =
        [
            choice.Algorithm == "mean" ? null : Standing.Of(choice.Mean).Against("the plain mean"),
            Standing.AgainstBestModel(choice)?.Against($"the best model{bestName}"),
        ];
        var record = string.Join(", and ", comparisons.OfType<string>());
        if (isAlone)
        {
            return record.Length == 0
                ? $"Only {choice.Name} was run."
                : $"Only {choice.Name} was run: it lost {record}.";
        }

        var name = isDefault ? $"{choice.Name}, the default" : choice.Name;
        return record.Length == 0 ? $"Use {name}." : $"Use {name}: it lost {record}.";
    }
}
