using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// Our loss over each rival's, as a geometric mean over the series. Series differ in size, and in a plain sum of losses
/// the largest would speak for all.
/// </summary>
internal sealed class RelativeLosses
{
    // For each rival in turn: over all its rounds, and then over those in which it passed the screen.
    private GeometricMean[] means = [];

    public static RelativeLosses Read(BinaryReader reader) => new() { means = reader.ReadArray<GeometricMean>() };

    public double? All(int rival) => means.ElementAtOrDefault(2 * rival).Value;

    public double? Passed(int rival) => means.ElementAtOrDefault((2 * rival) + 1).Value;

    /// <summary>Adds a series, or takes it out.</summary>
    public void Add(Tally series, int sign)
    {
        Widen(series.Rivals is [.., var last] ? 2 * (last.Rival + 1) : 0);
        foreach (ref readonly var rivalry in series.Rivals)
        {
            var passed = Logarithm(rivalry.Passed);
            means[2 * rivalry.Rival].Add(rivalry.Screened.Rounds == 0 ? passed : Logarithm(rivalry.All), sign);
            means[(2 * rivalry.Rival) + 1].Add(passed, sign);
        }
    }

    public void Add(RelativeLosses other)
    {
        Widen(other.means.Length);
        for (var i = 0; i < other.means.Length; i++)
        {
            means[i].Series += other.means[i].Series;
            means[i].Logarithms.Add(other.means[i].Logarithms, 1);
        }
    }

    public void Write(BinaryWriter writer) => writer.WriteArray(means);

    private static double? Logarithm(in Contest contest) =>
        contest is { Rounds: > 0, Ratio: { } ratio } ? Math.Log(ratio) : null;

    private void Widen(int length)
    {
        if (means.Length < length)
        {
            Array.Resize(ref means, length);
        }
    }

    private struct GeometricMean
    {
        public long Series;
        public Sum Logarithms;

        public readonly double? Value => Series > 0 ? Math.Exp(Logarithms.Value / Series) : null;

        public void Add(double? logarithm, int sign)
        {
            if (logarithm is { } term)
            {
                Series += sign;
                Logarithms.Add(sign * term);
            }
        }
    }
}
