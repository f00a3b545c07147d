using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Auto;

/// <summary>Weighs the experts by their <see cref="LossRecord"/>.</summary>
internal sealed class InverseLoss(double memory) : Member
{
    private readonly LossRecord record = new();

    public override void Predict(in RoundView round, Combination combination)
    {
        record.Weigh(round, combination.Weights);
        combination.Normalise();
        combination.Mix(round);
    }

    public override void Update(in RoundView round, Combination combination, in Feedback feedback)
    {
        record.Fade(memory * round.Discount);
        record.Add(round.Present, feedback.ExpertLosses, weight: 1);
    }

    public override void Transfer(StateArchive archive) => record.Transfer(archive);
}
