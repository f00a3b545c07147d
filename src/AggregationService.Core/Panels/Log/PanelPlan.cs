using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Log;

/// <summary>A panel's configuration, checked, with every default filled in. Immutable.</summary>
internal sealed class PanelPlan
{
    private const int LongestLag = 1_000_000_000;

    public PanelPlan(AggregatorOptions options, PanelOptions times, Limits limits)
        : this(PanelSetup.Of(options, times), limits) { }

    public PanelPlan(PanelSetup setup, Limits limits)
    {
        var options = setup.Current.Options;
        var times = setup.Times;

        // One model's broken value should not cost a series its forecast.
        var invalidPredictions = options.InvalidPredictions ?? InvalidPredictions.Skip;
        Session = new SessionPlan(options with { InvalidPredictions = invalidPredictions }, limits);
        Unit = times.Unit;
        Lag = times.Lag ?? 0;
        if (Lag is < 0 or > LongestLag)
        {
            throw Invalid($"lag is {Lag}; it is a number of units between 0 and {LongestLag}.");
        }

        if (Unit is { } unit && !Enum.IsDefined(unit))
        {
            throw Invalid($"unit must be one of {Spelling.List(Enum.GetValues<TimeUnit>())}.");
        }

        // What is trimmed can no longer become final.
        if (Session.Policy == RevisionPolicy.Preempt && setup.Current.Keep <= Session.Revisions.Lag)
        {
            throw Invalid(
                $"Under the preempt policy, keep must be above revisions.lag, which is {Session.Revisions.Lag}."
            );
        }

        Setup = setup with
        {
            Current = setup.Current with { Options = Session.Options },
            Times = times with { Lag = Lag },
        };
        Retired = setup.Amendments.Retired.ToHashSet(Names.Comparer);
        Prototype = Session.NewLearner();
        Pool = Prototype.NewPool();
    }

    /// <summary>The plan that each series and horizon would have as a session.</summary>
    public SessionPlan Session { get; }

    public Game Game => Session.Game;

    /// <summary>The unit, if it was stated.</summary>
    public TimeUnit? Unit { get; }

    public int Lag { get; }

    /// <summary>Whether a forecast has a point or a median, and so an error in the data's own units.</summary>
    public bool HasErrors =>
        Game.Shape is { Kind: ForecastKind.Point } or { Edges: not null } or { Levels: [<= 0.5, ..] and [.., >= 0.5] };

    /// <summary>The setup, with every default filled in.</summary>
    public PanelSetup Setup { get; }

    /// <summary>The experts whose predictions are passed over.</summary>
    public IReadOnlySet<string> Retired { get; }

    /// <summary>Whether it takes outcomes, but no new forecasts.</summary>
    public bool IsClosed => Setup.Amendments.IsClosed;

    /// <summary>An empty pool that is never added to; null if the algorithm shares nothing.</summary>
    public Pool? Pool { get; }

    private Learner Prototype { get; }

    public Pool? NewPool() => Prototype.NewPool();
}
