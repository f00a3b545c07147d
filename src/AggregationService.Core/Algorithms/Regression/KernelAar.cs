using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Weighting;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// f = (y; middle)ᵀ √W (aI + √W K √W)⁻¹ √W k, clipped to the range. Chernov and Zhdanov, formula 33. Corollary 1 takes
/// a = √(horizon · k(x, x)); Corollary 2 runs a grid of a and combines the forecasts by <see cref="Aggregating"/>.
/// </summary>
internal sealed class KernelAar : BoundedRegression
{
    // Beyond this, a round's weight or a newcomer could take a kernel value past the largest double.
    private const double LargestSimilarity = 1e220;

    // Corollary 2's values of a, as multiples of the first round's k(x, x).
    private static readonly double[] Grid = [1.0 / 4096, 1.0 / 512, 1.0 / 64, 1.0 / 8, 1, 8];
    private static readonly double[] EqualPriors = [.. Grid.Select(_ => 1.0)];
    private static readonly int[] WholeGrid = [.. Enumerable.Range(0, Grid.Length)];

    private readonly Game game;
    private readonly Kernel kernel;
    private readonly double? givenRidge;
    private readonly double? horizon;
    private readonly long capacity;
    private readonly string source;
    private readonly KernelRidge[] members;
    private readonly double[] forecasts;
    private readonly double[] losses;
    private readonly Aggregating? mixer;
    private readonly Combination mixture = new(1);
    private KernelWindow window;
    private KernelWindow windowNow;
    private double gridUnit;
    private double gridUnitNow;
    private bool hasDropped;
    private bool overflows;
    private Scratch scratch;

    private KernelAar(Game game, Arguments arguments)
        : base(game, "kernel-aar")
    {
        arguments.RefuseTogether(Ridge.Name, "horizon");
        this.game = game;
        kernel = new Kernel(arguments.Members(Kernel.Parameter.Name) ?? new([]));
        givenRidge = arguments.Number(Ridge.Name);
        horizon = arguments.Number("horizon");
        var runsGrid = givenRidge is null && horizon is null;
        source = "Chernov and Zhdanov, Theorem 5";
        if (runsGrid)
        {
            source += " and Corollary 2";
        }
        else if (horizon is not null && kernel.IsBounded)
        {
            source += " and Corollary 1";
        }

        arguments.Fill("window", runsGrid ? 250L : 500L);
        capacity = arguments.Whole("window").GetValueOrDefault();
        members = [.. Grid.Take(runsGrid ? Grid.Length : 1).Select(_ => new KernelRidge())];
        forecasts = new double[members.Length];
        losses = new double[members.Length];
        mixer = runsGrid ? new Aggregating(game, 2 / game.LargestLoss.GetValueOrDefault()) : null;
        window = new KernelWindow(kernel);
        windowNow = window;
    }

    public static Algorithm Algorithm { get; } =
        new()
        {
            Name = "kernel-aar",
            Summary = "Online kernel regression on predictions and features, for outcomes within a range.",
            Guarantee =
                "Discounted loss at most that of any function f of the kernel's space, "
                + "plus a‖f‖² + (width²/4) ln det(I + √W K √W/a), until the window is full.",
            Paper = Sources.Chernov,
            Parameters =
            [
                Kernel.Parameter,
                Ridge with
                {
                    Description =
                        "The penalty on the function's squared norm. "
                        + "Without it or a horizon, several values are run and combined.",
                },
                Parameter.Positive(
                    "horizon",
                    "The most that the discounted number of rounds will reach; "
                        + "sets a = √(horizon · k(x, x)), at the first round's x."
                ) with
                {
                    Minimum = 1,
                    ExclusiveMinimum = false,
                },
                Parameter.Whole(
                    "window",
                    "How many past rounds are remembered; the default is 500, or 250 when several values of a are run.",
                    1,
                    2000
                ),
            ],
            Variants =
            [
                "{}",
                """{"kernel": {"name": "linear"}, "a": 2}""",
                """{"kernel": {"name": "polynomial"}, "window": 8}""",
                """{"horizon": 30}""",
            ],
            Create = (game, arguments) => new KernelAar(game, arguments),
        };

    // The forecast is no weighted sum of the inputs, so all of it shows as the intercept.
    public override void Predict(in RoundView round, Combination combination)
    {
        Layout.Arrange(round);
        combination.Weights.Clear();
        var inputs = Layout.Row(round);
        var self = kernel.Of(inputs, inputs);
        var hasChanged = window.Count > 0 && (round.Discount != 1 || window.IsNarrowerThan(Layout));
        overflows = !(self <= LargestSimilarity);
        windowNow = hasChanged ? window.Aged(round.Discount, Layout) : window;
        if (overflows)
        {
            combination.Forecast[0] = double.NaN;
            return;
        }

        var firstUnit = self > 1e-200 ? self : 1;
        gridUnitNow = gridUnit > 0 ? gridUnit : firstUnit;
        var similarities = scratch.Take(windowNow.Count);
        windowNow.Similarities(inputs, similarities);
        var equations = hasChanged ? windowNow.Equations() : null;
        for (var m = 0; m < members.Length; m++)
        {
            var (ridgeForecast, novelty) = members[m].Predict(RidgeOf(m, gridUnitNow), equations, similarities, self);
            forecasts[m] = Clip(Shrink(ridgeForecast, round.Weight * novelty));
        }

        mixture.Begin(members.Length);
        mixer?.Predict(AmongMembers(round), mixture);
        combination.Forecast[0] = mixer is null ? forecasts[0] : mixture.Forecast[0];
        combination.WriteIntercept()[0] = combination.Forecast[0];
    }

    public override void Transfer(StateArchive archive)
    {
        base.Transfer(archive);
        window.Transfer(archive);
        Array.ForEach(members, member => member.Transfer(archive));
        mixer?.Transfer(archive);
        archive.Transfer(ref gridUnit);
        archive.Transfer(ref hasDropped);
    }

    protected override void Learn(in RoundView round, double outcome)
    {
        // Such a round is refused when it is opened. It gets here only if a late outcome has since added experts before
        // it.
        if (overflows)
        {
            hasDropped = true;
            return;
        }

        window = windowNow;
        gridUnit = gridUnitNow;
        window.Add(Layout.Row(round), outcome, round.Weight);
        for (var m = 0; m < members.Length; m++)
        {
            members[m].Learn(RidgeOf(m, gridUnit), round.Weight, outcome);
        }

        var view = AmongMembers(round);
        mixer?.Update(view, mixture, new Feedback(game, view, [outcome], [], losses));
        if (window.Count > capacity)
        {
            hasDropped = true;
            window.DropFirst();
            Array.ForEach(members, member => member.DropFirst());
        }
    }

    // Each value of a gives a theorem. The one shown promises the least loss.
    public override Theorem Evaluate(Evidence evidence)
    {
        if (hasDropped)
        {
            return Theorem.None($"The window of {capacity} has dropped rounds, and the theorem needs them all.") with
            {
                Source = source,
            };
        }

        var (member, theorem) = members
            .Select((member, m) => (Member: member, Best: member.Hindsight(RidgeOf(m, gridUnit))))
            .Select(entry =>
                (
                    entry.Member,
                    Theorem: Claim(
                        source,
                        entry.Best.Loss,
                        entry.Best.Penalty + (mixer?.Overhead ?? 0),
                        entry.Best.LogDeterminant
                    )
                )
            )
            .MinBy(entry => entry.Theorem.Bound - entry.Theorem.Regret);
        return theorem with
        {
            Lapse = member.RidgeWasRaised
                ? "a is lost in rounding beside the kernel's values; raise it, or rescale the inputs."
                : mixer?.Lapse,
        };
    }

    // Corollary 1 wants the largest k(x, x). Where the kernel has none, the first round's stands in: Theorem 5 holds
    // for any a.
    private double RidgeOf(int member, double unit) =>
        givenRidge ?? (horizon is { } rounds ? Math.Sqrt(unit * rounds) : unit * Grid[member]);

    private RoundView AmongMembers(scoped in RoundView round) =>
        new()
        {
            Index = round.Index,
            Present = WholeGrid,
            Predictions = forecasts,
            Priors = EqualPriors,
            Discount = round.Discount,
            Weight = round.Weight,
        };
}
