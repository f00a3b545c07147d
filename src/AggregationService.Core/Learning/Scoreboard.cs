using System.Numerics.Tensors;

namespace AggregationService.Core.Learning;

/// <summary>The losses of the forecasts as issued, against current outcomes.</summary>
internal sealed class Scoreboard
{
    private long rounds;
    private Scratch scratch;

    public long Rounds => rounds;

    /// <summary>The rounds in which each expert took part.</summary>
    public ExpertVector ExpertRounds { get; } = new();

    public LossSums Plain { get; } = new();

    /// <summary>Null until a round is discounted.</summary>
    public LossSums? Discounted { get; private set; }

    public void Add(ReadOnlySpan<int> present, double discount, double loss, ReadOnlySpan<double> expertLosses)
    {
        if (discount != 1)
        {
            Discounted ??= Plain.Copy();
        }

        rounds++;
        using (var counts = ExpertRounds.Edit(present))
        {
            TensorPrimitives.Add(counts.Values, 1, counts.Values);
        }

        var regrets = scratch.Take(present.Length);
        TensorPrimitives.Subtract(loss, expertLosses, regrets);
        Plain.Add(present, 1, loss, expertLosses, regrets);
        Discounted?.Add(present, discount, loss, expertLosses, regrets);
    }

    /// <summary>
    /// The largest regret against an expert who has taken part and is not passed over, and that expert; 0 and null if
    /// none has.
    /// </summary>
    public (double Regret, int? Expert) Worst(LossSums sums, IReadOnlySet<int>? passedOver = null)
    {
        (double Regret, int? Expert) worst = (0, null);
        var regrets = sums.Regrets.All;
        for (var expert = 0; expert < regrets.Length; expert++)
        {
            var isWorse = worst.Expert is null || regrets[expert] > worst.Regret;
            if (isWorse && ExpertRounds[expert] > 0 && passedOver?.Contains(expert) != true)
            {
                worst = (regrets[expert], expert);
            }
        }

        return worst;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref rounds);
        ExpertRounds.Transfer(archive);
        Plain.Transfer(archive);
        var isDiscounted = Discounted is not null;
        archive.Transfer(ref isDiscounted);
        if (isDiscounted)
        {
            Discounted ??= new();
            Discounted.Transfer(archive);
        }
    }
}

/// <summary>The session's loss, and each expert's loss and regret over the rounds in which it took part.</summary>
internal sealed class LossSums
{
    private double loss;

    public double Loss => loss;

    public ExpertVector Losses { get; } = new();

    public ExpertVector Regrets { get; } = new();

    public void Add(
        ReadOnlySpan<int> present,
        double discount,
        double roundLoss,
        ReadOnlySpan<double> losses,
        ReadOnlySpan<double> regrets
    )
    {
        loss = (discount * loss) + roundLoss;
        Losses.Scale(discount);
        Losses.Add(present, losses);
        Regrets.Scale(discount);
        Regrets.Add(present, regrets);
    }

    public LossSums Copy()
    {
        var copy = new LossSums { loss = loss };
        copy.Losses.CopyFrom(Losses);
        copy.Regrets.CopyFrom(Regrets);
        return copy;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref loss);
        Losses.Transfer(archive);
        Regrets.Transfer(archive);
    }
}
