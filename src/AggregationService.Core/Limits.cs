using static AggregationService.Core.RefusalException;

namespace AggregationService.Core;

/// <summary>The largest inputs accepted. They bind what comes in, never what is already stored.</summary>
internal sealed record Limits
{
    public static Limits Default { get; } = new();

    /// <summary>For data that was accepted once, perhaps under other settings.</summary>
    public static Limits None { get; } =
        new()
        {
            Experts = int.MaxValue,
            NumbersPerRound = int.MaxValue,
            RegressionInputs = int.MaxValue,
            BatchSteps = int.MaxValue,
            BatchBytes = long.MaxValue,
            TableForecasts = int.MaxValue,
            TableBytes = long.MaxValue,
            ImportBytes = long.MaxValue,
            Series = int.MaxValue,
            Horizons = int.MaxValue,
            NameLength = int.MaxValue,
            Magnitude = double.MaxValue,
        };

    public int Experts { get; init; } = 10_000;

    public int NumbersPerRound { get; init; } = 1_000_000;

    public int RegressionInputs { get; init; } = 1_000;

    public int BatchSteps { get; init; } = 100_000;

    public long BatchBytes { get; init; } = 128L * 1024 * 1024;

    /// <summary>The forecasts, or the outcomes, in one table of a panel.</summary>
    public int TableForecasts { get; init; } = 1_000_000;

    /// <summary>The size of one table of a panel, unpacked.</summary>
    public long TableBytes { get; init; } = 256L * 1024 * 1024;

    public long ImportBytes { get; init; } = 64L * 1024 * 1024 * 1024;

    public int Series { get; init; } = 1_000_000;

    public int Horizons { get; init; } = 1_000;

    public int NameLength { get; init; } = 200;

    public double Magnitude { get; init; } = 1e50;

    public bool Admits(double value) => Math.Abs(value) <= Magnitude;

    public string DescribeOutOfBounds(double value) =>
        $"is {Show(value)}; numbers must be finite, and at most {Show(Magnitude)} in magnitude";

    public void CheckNumber(double value, string member)
    {
        if (!Admits(value))
        {
            throw Invalid($"{member} {DescribeOutOfBounds(value)}.");
        }
    }

    /// <summary>Positive, and far enough from zero that the reciprocal is within bounds too.</summary>
    public void CheckPositive(double value, string member)
    {
        CheckNumber(value, member);
        if (value < 1 / Magnitude)
        {
            throw Invalid($"{member} is {Show(value)}; it must be positive (at least {Show(1 / Magnitude)}).");
        }
    }

    public static void CheckCount(long count, long limit, string what)
    {
        if (count > limit)
        {
            throw TooLarge($"There are more than {limit} {what}, which is the limit.");
        }
    }
}
