namespace AggregationService.Core.Scoring;

/// <summary>Our record against one rival, over the rounds shared. It is saved as it lies in memory.</summary>
internal struct Rivalry
{
    private long rounds;
    private double rivalLoss;
    private double regret;
    private ConfidenceSequence sequence;

    public readonly long Rounds => rounds;

    public void Add(long block, double loss, double lossOfRival)
    {
        rounds++;
        rivalLoss += lossOfRival;
        regret += loss - lossOfRival;
        sequence.Add(block, ConfidenceSequence.Lead(loss, lossOfRival));
    }

    public readonly RivalScore Score()
    {
        var (radius, verdict) = sequence.Judge();
        return new RivalScore
        {
            Rounds = rounds,
            Loss = rivalLoss,
            Regret = regret,
            Radius = radius,
            Verdict = verdict,
        };
    }
}
