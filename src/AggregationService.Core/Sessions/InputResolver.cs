using System.Runtime.InteropServices;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>Checks a step's inputs and turns their names into indices. Newcomers are added to the rosters.</summary>
internal sealed class InputResolver(SessionPlan plan, Roster experts, Roster features, Limits limits)
{
    private const int LargestOnStack = 256;

    private readonly NameLayout expertLayout = new(experts, "An expert's name", limits);
    private readonly NameLayout featureLayout = new(features, "A feature's name", limits);
    private int[] lastPresent = [];

    /// <summary>The predictions of the retired are passed over, as if they had not been sent.</summary>
    public RoundInputs Resolve(Step step, bool isFirstRound, IReadOnlySet<string>? retired = null)
    {
        var discount = plan.CheckDiscount(step.Discount ?? plan.Discount);
        var weight = step.Weight ?? 1;
        limits.CheckPositive(weight, "weight");
        plan.Require(Abilities.RoundWeights, weight != 1, "a round's weight");
        plan.Require(Abilities.Features, step.Features is { Names.Length: > 0 }, "features");
        Limits.CheckCount(
            (long)(step.Predictions?.Values.Length ?? 0) + (step.Features?.Values.Length ?? 0),
            limits.NumbersPerRound,
            "numbers in this round"
        );

        var featureValues =
            step.Features is null && features.Count == 0
                ? []
                : ResolveFeatures(step.Features ?? new([], []), isFirstRound);
        var (present, predictions, skipped) = step.Predictions is null
            ? ([], [], [])
            : ResolvePredictions(step.Predictions, retired);
        plan.CheckInputCount(experts.Count, features.Count, limits);
        if (present.Length == 0 && (featureValues.Length == 0 || experts.Count > 0))
        {
            var why = skipped is [var first, ..] ? $" The prediction of {Quote(first.Name)} {first.Reason}." : "";
            why += retired is { Count: > 0 } ? " The predictions of retired experts are passed over." : "";
            throw Invalid($"No expert is present in this round; predictions needs at least one usable value.{why}");
        }

        return new RoundInputs(present, predictions, featureValues, discount, weight, skipped);
    }

    /// <summary>Forgets the names that came with inputs that were not kept.</summary>
    public void Rewind(int expertCount, int featureCount)
    {
        expertLayout.Truncate(expertCount);
        featureLayout.Truncate(featureCount);
    }

    private (int[] Present, double[] Predictions, SkippedExpert[] Skipped) ResolvePredictions(
        NamedValues given,
        IReadOnlySet<string>? retired
    )
    {
        Limits.CheckCount(given.Names.Length, limits.Experts, "experts in this round");
        var shape = plan.Game.Shape;
        var indices = expertLayout.Resolve(given.Names);
        var present = indices.Length <= LargestOnStack ? stackalloc int[indices.Length] : new int[indices.Length];
        var admitted = new double[given.Values.Length];
        List<SkippedExpert>? skipped = null;
        int count = 0;
        int start = 0;
        var isSorted = true;
        for (var entry = 0; entry < indices.Length; entry++)
        {
            if (indices[entry] < 0 && plan.Experts is not null)
            {
                throw Invalid(
                    $"{Quote(given.Names[entry])} is not one of this session's experts: "
                        + $"{string.Join(", ", plan.Experts.Take(20))}{(plan.Experts.Length > 20 ? "…" : ".")}"
                );
            }

            var length = given.LengthOf(entry);
            var prediction = given.Values.AsSpan(start, Math.Max(length, 0));
            start += given.Lengths is null ? 1 : prediction.Length;
            if (
                length == NamedValues.Absent
                || (retired is { Count: > 0 } && retired.Contains(expertLayout.CleanName(entry)))
            )
            {
                continue;
            }

            if (shape.Admit(prediction, admitted.AsSpan(count * shape.Size, length), limits) is { } fault)
            {
                var name = indices[entry] < 0 ? expertLayout.CleanName(entry) : experts[indices[entry]];
                if (plan.Options.InvalidPredictions != InvalidPredictions.Skip)
                {
                    throw Invalid($"The prediction of {Quote(name)} {fault}.");
                }

                skipped ??= [];
                skipped.Add(new(name, fault));
                continue;
            }

            present[count] = indices[entry] >= 0 ? indices[entry] : Enrol(entry);
            isSorted &= count == 0 || present[count] > present[count - 1];
            count++;
        }

        present = present[..count];
        Array.Resize(ref admitted, count * shape.Size);
        var predictions = isSorted ? Shared(admitted, given.Values) : SortByExpert(present, admitted, shape.Size);

        // A long batch mostly has the same experts in every round, and then keeps one array of them.
        lastPresent = present.SequenceEqual(lastPresent) ? lastPresent : present.ToArray();
        return (lastPresent, predictions, skipped?.ToArray() ?? []);
    }

    private int Enrol(int entry)
    {
        Limits.CheckCount(experts.Count + 1, limits.Experts, "experts in this session");
        return features.Find(expertLayout.CleanName(entry)) < 0
            ? expertLayout.Enrol(entry)
            : throw NamedTwice(expertLayout.CleanName(entry));
    }

    private double[] ResolveFeatures(NamedValues given, bool isFirstRound)
    {
        Limits.CheckCount(given.Names.Length, limits.RegressionInputs, "regression inputs");
        var indices = featureLayout.Resolve(given.Names);
        var values = new double[isFirstRound ? indices.Length : features.Count];
        Array.Fill(values, double.NaN);
        for (var entry = 0; entry < indices.Length; entry++)
        {
            var name = featureLayout.CleanName(entry);
            if (indices[entry] < 0 && !isFirstRound)
            {
                throw Invalid($"The feature {Quote(name)} is new; a session's features are those of its first round.");
            }

            if (given.LengthOf(entry) != 1)
            {
                throw Invalid($"The feature {Quote(name)} must be one number; no feature may be missing.");
            }

            if (!limits.Admits(given.Values[entry]))
            {
                throw Invalid($"The feature {Quote(name)} {limits.DescribeOutOfBounds(given.Values[entry])}.");
            }

            if (indices[entry] < 0 && experts.Find(name) >= 0)
            {
                throw NamedTwice(name);
            }

            var index = indices[entry] >= 0 ? indices[entry] : featureLayout.Enrol(entry);
            values[index] = given.Values[entry];
        }

        var missing = Array.FindIndex(values, double.IsNaN);
        return missing < 0
            ? values
            : throw Invalid($"The feature {Quote(features[missing])} is missing; every round needs every feature.");
    }

    private static RefusalException NamedTwice(string name) =>
        Invalid($"{Quote(name)} names both an expert and a feature; rename one of them.");

    // A table's rows stay in memory while it is played, so numbers that came through unchanged are not kept twice.
    private static double[] Shared(double[] admitted, double[] given) =>
        MemoryMarshal.AsBytes(admitted.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(given.AsSpan()))
            ? given
            : admitted;

    private static double[] SortByExpert(Span<int> present, double[] predictions, int size)
    {
        if (size == 1)
        {
            present.Sort(predictions.AsSpan());
            return predictions;
        }

        var places = Enumerable.Range(0, present.Length).ToArray();
        present.Sort(places.AsSpan());
        var sorted = new double[predictions.Length];
        for (var k = 0; k < places.Length; k++)
        {
            predictions.AsSpan(places[k] * size, size).CopyTo(sorted.AsSpan(k * size));
        }

        return sorted;
    }
}
