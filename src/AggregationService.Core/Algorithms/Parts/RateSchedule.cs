using System.Numerics;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Learning;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Parts;

/// <summary>
/// The number of rounds T for which a learning rate ∝ 1/√T is tuned: a known horizon, a doubling one, or the rounds so
/// far.
/// </summary>
internal sealed class RateSchedule
{
    public const string Anytime = "anytime";

    private const string Horizon = "horizon";
    private const string Doubling = "doubling";

    private readonly long? horizon;
    private long rounds;
    private double discountedRounds;

    private RateSchedule(long? horizon, bool doubles)
    {
        this.horizon = horizon;
        Doubles = doubles;
    }

    public static IReadOnlyList<Parameter> Parameters { get; } =
    [
        Parameter.Choice(
            "schedule",
            "Tune the rate for a known horizon, by the doubling trick, or as 1/√t.",
            null,
            Horizon,
            Doubling,
            Anytime
        ),
        Parameter.Whole(Horizon, "The number of rounds expected, for the horizon schedule.", 1, 1_000_000_000_000),
    ];

    public bool Doubles { get; }

    /// <summary>Whether the coming round starts afresh, as rounds 2, 4, 8… do under the doubling trick.</summary>
    public bool Restarts => Doubles && rounds > 0 && BitOperations.IsPow2(rounds + 1);

    /// <summary>The schedule that the arguments ask for, if any.</summary>
    public static RateSchedule? From(Arguments arguments)
    {
        if (arguments.Has(Horizon))
        {
            arguments.Fill("schedule", Horizon);
        }

        var name = arguments.Choice("schedule");
        if ((name == Horizon) != arguments.Has(Horizon))
        {
            throw Invalid(
                "algorithm.horizon and the schedule \"horizon\" go together; "
                    + "give both, or choose doubling or anytime without a horizon."
            );
        }

        return name is null ? null : new RateSchedule(arguments.Whole(Horizon), name == Doubling);
    }

    /// <summary>T for the coming round.</summary>
    public double Length(double discount) =>
        horizon ?? (Doubles ? 1L << BitOperations.Log2((ulong)rounds + 1) : (discount * discountedRounds) + 1);

    public void Advance(double discount)
    {
        rounds++;
        discountedRounds = (discount * discountedRounds) + 1;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Transfer(ref rounds);
        archive.Transfer(ref discountedRounds);
    }
}
