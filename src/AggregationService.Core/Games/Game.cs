using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Games;

/// <summary>A kind of forecast with its loss: all that a learner knows of the problem. Immutable.</summary>
internal sealed class Game
{
    private const double DefaultFloor = 1e-15;
    private const double LeastFloor = 1e-100;

    private Game(Shape shape, LossName name, double? level, double? floor)
    {
        Shape = shape;
        LossName = name;
        LossOptions = new LossOptions
        {
            Name = name,
            Level = level,
            Floor = floor,
        };
        Loss = name switch
        {
            LossName.Square => new SquareLoss(shape.Weights),
            LossName.Absolute => new AbsoluteLoss(shape.Weights),
            LossName.Percentage => new PercentageLoss(),
            LossName.Pinball => new PinballLoss(shape.Levels ?? [Level]),
            LossName.Log => shape.IsScalar ? new BinaryLogLoss(Floor) : new LogLoss(Floor),
            LossName.ZeroOne => new ZeroOneLoss(),
            LossName.Brier => new BrierLoss(),
            LossName.Miss => new MissLoss(),
            _ => new RankedProbabilityLoss(),
        };
    }

    public Shape Shape { get; }

    public Loss Loss { get; }

    public LossName LossName { get; }

    /// <summary>The loss as configured, with its defaults filled in.</summary>
    public LossOptions LossOptions { get; }

    public ForecastKind Kind => Shape.Kind;

    /// <summary>The numbers in one prediction.</summary>
    public int Size => Shape.Size;

    public double Level => LossOptions.Level ?? 0.5;

    public double Floor => LossOptions.Floor ?? DefaultFloor;

    /// <summary>Whether the loss is convex in the forecast. The log loss is so only above its floor.</summary>
    public bool IsConvex => LossName != LossName.ZeroOne;

    /// <summary>
    /// The most that a forecast can lose while it and the outcome are in range; null when nothing bounds that.
    /// </summary>
    public double? LargestLoss =>
        (LossName, Shape.Range) switch
        {
            (LossName.Log, _) => -Math.Log(Floor),
            (LossName.ZeroOne or LossName.Miss, _) => 1,
            (LossName.Brier, _) => 2,
            (LossName.Rps, _) => Size - 1,
            (LossName.Square, var (low, high)) => (high - low) * (high - low),
            (LossName.Absolute, var (low, high)) => high - low,
            (LossName.Pinball, var (low, high)) => (high - low) * Math.Max(Level, 1 - Level),
            (LossName.Percentage, var (low, high)) when low > 0 || high < 0 => (high - low)
                / Math.Min(Math.Abs(low), Math.Abs(high)),
            _ => null,
        };

    /// <summary>The losses that suit a kind, the default first.</summary>
    public static LossName[] LossesOf(ForecastKind kind) =>
        kind switch
        {
            ForecastKind.Point => [LossName.Square, LossName.Absolute, LossName.Percentage, LossName.Pinball],
            ForecastKind.Binary => [LossName.Log, LossName.Square, LossName.Absolute, LossName.ZeroOne],
            ForecastKind.Vector => [LossName.Square, LossName.Absolute],
            ForecastKind.Quantiles => [LossName.Pinball],
            _ => [LossName.Log, LossName.Brier, LossName.Miss, LossName.Rps],
        };

    public static Game From(ForecastOptions? forecast, LossOptions? loss, Limits? limits = null)
    {
        var shape = ShapeRules.Resolve(forecast ?? new(), limits ?? Limits.Default);
        var suitable = LossesOf(shape.Kind);
        var name = loss?.Name ?? suitable[0];
        if (!suitable.Contains(name))
        {
            throw Invalid(
                $"The {name.Spelled()} loss does not score a {shape.Kind.Spelled()} forecast; "
                    + $"use one of {Spelling.List(suitable)}."
            );
        }

        var takesLevel = name == LossName.Pinball && shape.IsScalar;
        if (loss?.Level is { } level && !(takesLevel && level is > 0 and < 1))
        {
            throw Invalid(
                "loss.level belongs to the pinball loss of a point forecast, and lies strictly between 0 and 1."
            );
        }

        if (loss?.Floor is { } floor && !(name == LossName.Log && floor is >= LeastFloor and < 1))
        {
            throw Invalid($"loss.floor belongs to the log loss, and is at least {Show(LeastFloor)} and below 1.");
        }

        return new Game(
            shape,
            name,
            takesLevel ? loss?.Level ?? 0.5 : null,
            name == LossName.Log ? loss?.Floor ?? DefaultFloor : null
        );
    }

    /// <summary>The point game of one quantile level or vector component.</summary>
    public Game Component(int index) => new(new Shape(ForecastKind.Point, 1), LossName, Shape.Levels?[index], null);

    /// <summary>The factor by which a component's loss enters this game's loss.</summary>
    public double ComponentShare(int index) => Kind == ForecastKind.Quantiles ? 1.0 / Size : Shape.Weights?[index] ?? 1;

    /// <summary>The part of an outcome that a component is scored on.</summary>
    public ReadOnlySpan<double> ComponentOutcome(ReadOnlySpan<double> outcome, int index) =>
        Kind == ForecastKind.Vector ? outcome.Slice(index, 1) : outcome;
}
