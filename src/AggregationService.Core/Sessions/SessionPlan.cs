using AggregationService.Core.Algorithms;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Scoring;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A configuration that has been checked, with every default filled in. Immutable, so sessions may share one.
/// </summary>
internal sealed class SessionPlan
{
    private const int MostIntervals = 20;

    public SessionPlan(AggregatorOptions options, Limits limits)
    {
        Game = Game.From(options.Forecast, options.Loss, limits);
        (var algorithm, NewLearner) = Catalogue.Configure(Game, options.Algorithm);
        AlgorithmName = algorithm.Name ?? "";
        Abilities = NewLearner().Abilities;
        SeparateLearners = (bool?)algorithm["perComponent"] == true ? Game.Size : 0;
        Experts = ResolveExperts(options.Experts, limits);
        Prior = ResolveByExpert(options.Prior, "prior", limits, limits.CheckPositive);
        Discount = CheckDiscount(options.Discount ?? 1);
        Revisions = ResolveRevisions(options.Revisions ?? new(), limits);
        Intervals = ResolveIntervals(options.Intervals, limits);
        Options = new AggregatorOptions
        {
            Experts = Experts,
            Prior = Prior,
            Forecast = Game.Shape.Options,
            Loss = Game.LossOptions,
            Algorithm = algorithm,
            Discount = Discount,
            Revisions = Revisions,
            InvalidPredictions = options.InvalidPredictions ?? InvalidPredictions.Refuse,
            Intervals = Intervals.Length > 0 ? Intervals : null,
            IntervalMethod =
                Intervals.Length > 0 ? options.IntervalMethod ?? IntervalMethod.Spread : options.IntervalMethod,
        };
    }

    public AggregatorOptions Options { get; }

    public Game Game { get; }

    public string AlgorithmName { get; }

    public Func<Learner> NewLearner { get; }

    public Abilities Abilities { get; }

    /// <summary>Under perComponent, the number of components; otherwise 0.</summary>
    public long SeparateLearners { get; }

    /// <summary>Null if newcomers may join.</summary>
    public string[]? Experts { get; }

    public IReadOnlyDictionary<string, double>? Prior { get; }

    public double Discount { get; }

    public RevisionOptions Revisions { get; }

    public RevisionPolicy Policy => Revisions.Policy.GetValueOrDefault();

    public double[] Intervals { get; }

    public IntervalTracker NewIntervals() => new(Intervals, Options.IntervalMethod, Game.Shape.Range);

    public bool IsFinal(Round round, long roundsOpened) =>
        round.IsMarkedFinal || roundsOpened - round.Index >= Revisions.Lag;

    public double CheckDiscount(double discount)
    {
        if (discount is not (> 0 and <= 1))
        {
            throw Invalid($"discount is {Show(discount)}; it must be above 0 and at most 1.");
        }

        Require(Abilities.Discounts, discount != 1, "a discount");
        return discount;
    }

    /// <summary>
    /// A learner keeps state for every input that it has met, and under perComponent each component has a learner.
    /// </summary>
    public void CheckInputCount(int experts, int features, Limits limits)
    {
        Limits.CheckCount(
            SeparateLearners * experts,
            limits.NumbersPerRound,
            "weights (experts × components) under perComponent"
        );
        if (Abilities.HasFlag(Abilities.Regression) || features > 0)
        {
            var most = (long)(limits.RegressionInputs / Math.Sqrt(Math.Max(SeparateLearners, 1)));
            Limits.CheckCount(
                experts + features,
                most,
                SeparateLearners > 1
                    ? $"regression inputs for {SeparateLearners} components under perComponent"
                    : "regression inputs"
            );
        }
    }

    public void Require(Abilities ability, bool isUsed, string what)
    {
        if (isUsed && !Abilities.HasFlag(ability))
        {
            var advice =
                ability == Abilities.Features
                    ? "send predictions, or use a regression such as aar"
                    : "leave it out, or use an algorithm such as ml-poly";
            throw Invalid($"As configured, {AlgorithmName} cannot honour {what}; {advice}.");
        }
    }

    private string[]? ResolveExperts(IReadOnlyList<string>? experts, Limits limits)
    {
        if (experts is null)
        {
            return null;
        }

        Limits.CheckCount(experts.Count, limits.Experts, "experts");
        CheckInputCount(experts.Count, 0, limits);
        return experts.Count > 0
            ? Names.CleanDistinct(experts, "A name in experts", limits)
            : throw Invalid("experts is empty; list at least one, or leave it out to let newcomers join.");
    }

    private Dictionary<string, double>? ResolveByExpert(
        IReadOnlyDictionary<string, double>? given,
        string member,
        Limits limits,
        Action<double, string> check
    )
    {
        if (given is null || given.Count == 0)
        {
            return null;
        }

        Limits.CheckCount(given.Count, limits.Experts, $"experts in {member}");
        var listed = Experts?.ToHashSet(Names.Comparer);
        var values = new Dictionary<string, double>(Names.Comparer);
        foreach (var (name, value) in Names.CleanDistinct(given.Keys, $"A name in {member}", limits).Zip(given.Values))
        {
            check(value, $"{member} of {Quote(name)}");
            values[name] =
                listed?.Contains(name) != false
                    ? value
                    : throw Invalid($"{member} names {Quote(name)}, who is not among the experts listed.");
        }

        return values;
    }

    private RevisionOptions ResolveRevisions(RevisionOptions given, Limits limits)
    {
        var policy = given.Policy ?? RevisionPolicy.Replay;
        Require(
            Abilities.Offsets,
            policy == RevisionPolicy.Preempt,
            "the preempt policy, which offsets the experts' losses"
        );
        if (policy != RevisionPolicy.Preempt && (given.Alpha is not null || given.Offsets is not null))
        {
            throw Invalid(
                "revisions.alpha and revisions.offsets belong to the "
                    + $"preempt policy, but the policy is {policy.Spelled()}."
            );
        }

        if (given.Lag < 0)
        {
            throw Invalid("revisions.lag is a number of rounds, and cannot be negative.");
        }

        return given.Alpha is null or (>= 0 and <= 1)
            ? given with
            {
                Policy = policy,
                Offsets = ResolveByExpert(given.Offsets, "revisions.offsets", limits, limits.CheckNumber),
            }
            : throw Invalid("revisions.alpha must lie between 0 and 1.");
    }

    private double[] ResolveIntervals(IReadOnlyList<double>? levels, Limits limits)
    {
        if (levels is null or [])
        {
            return [];
        }

        Limits.CheckCount(levels.Count, MostIntervals, "intervals");
        return Game.Kind == ForecastKind.Point
            ? ShapeRules.Levels([.. levels.Order()], "intervals", limits)
            : throw Invalid($"intervals need a point forecast, but this one is {Game.Kind.Spelled()}.");
    }
}
