using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Learning;
using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>√W K √W and √W y.</summary>
internal sealed record KernelEquations(Matrix<double> Gram, double[] Outcomes);

/// <summary>
/// The rounds that a kernel regression remembers, oldest first. In the paper's terms, their roots are the diagonal of
/// √W.
/// </summary>
internal sealed class KernelWindow(Kernel kernel)
{
    // Products of smaller roots would be subnormal, which is slow, and they count for nothing.
    private const double Faded = 1e-100;

    private readonly List<(double[] Inputs, double Outcome, double Root)> rounds = [];

    public int Count => rounds.Count;

    /// <summary>Whether the layout has newcomers, who change the kernel's value on the rounds remembered.</summary>
    public bool IsNarrowerThan(InputLayout layout) => rounds.Count > 0 && rounds[0].Inputs.Length < layout.Size;

    /// <summary>
    /// A copy as the coming round sees it: discounted, and with the mean of the others for each newcomer.
    /// </summary>
    public KernelWindow Aged(double discount, InputLayout layout)
    {
        var aged = new KernelWindow(kernel);
        foreach (var (inputs, outcome, root) in rounds)
        {
            var widened =
                inputs.Length == layout.Size
                    ? inputs
                    : [.. inputs, .. Enumerable.Repeat(layout.StandIn(inputs), layout.Size - inputs.Length)];
            aged.rounds.Add((widened, outcome, root * Math.Sqrt(discount) is var kept and > Faded ? kept : 0));
        }

        return aged;
    }

    public void Add(ReadOnlySpan<double> inputs, double outcome, double weight) =>
        rounds.Add((inputs.ToArray(), outcome, Math.Sqrt(weight)));

    public void DropFirst() => rounds.RemoveAt(0);

    /// <summary>√W k, where k holds the kernel between these inputs and each round's.</summary>
    public void Similarities(ReadOnlySpan<double> inputs, Span<double> result)
    {
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = rounds[i].Root * kernel.Of(rounds[i].Inputs, inputs);
        }
    }

    /// <summary>The window must not be empty.</summary>
    public KernelEquations Equations()
    {
        var gram = Matrix<double>.Build.Dense(Count, Count);
        var column = new double[Count];
        for (var j = 0; j < Count; j++)
        {
            Similarities(rounds[j].Inputs, column.AsSpan(0, j + 1));
            for (var i = 0; i <= j; i++)
            {
                gram.At(i, j, column[i] * rounds[j].Root);
                gram.At(j, i, column[i] * rounds[j].Root);
            }
        }

        return new(gram, [.. rounds.Select(round => round.Root * round.Outcome)]);
    }

    public void Transfer(StateArchive archive)
    {
        var count = rounds.Count;
        archive.Transfer(ref count);
        for (var i = 0; i < count; i++)
        {
            var (inputs, outcome, root) = archive.IsReading ? ([], 0, 0) : rounds[i];
            archive.Transfer(ref inputs);
            archive.Transfer(ref outcome);
            archive.Transfer(ref root);
            if (archive.IsReading)
            {
                rounds.Add((inputs, outcome, root));
            }
        }
    }
}
