using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Core.Transfer;

namespace AggregationService.Core;

/// <summary>
/// One forecasting stream, kept in memory. Outcomes may come late, out of order or corrected, so it keeps every round.
/// Bad input throws a <see cref="RefusalException"/> and changes nothing. Not thread-safe.
/// </summary>
public sealed class Aggregator
{
    private readonly Session session;

    // A loaded stream keeps the id and the labels that it had in the service.
    private readonly ExportedSetup? loadedSetup;

    /// <summary>Starts a stream; with no options, of point forecasts under the default algorithm.</summary>
    public Aggregator(AggregatorOptions? options = null) =>
        session = new Session(new SessionPlan(options ?? new(), Limits.Default), Limits.Default)
        {
            TakesSamples = false,
        };

    private Aggregator(Session session, ExportedSetup setup)
    {
        this.session = session;
        loadedSetup = setup;
    }

    /// <summary>The configuration, with every default filled in.</summary>
    public AggregatorOptions Options => session.Plan.Options;

    /// <summary>
    /// Resumes a stream that <see cref="Save"/> wrote, or that the service exported. It reads to the end.
    /// </summary>
    public static Aggregator Load(Stream input)
    {
        var (session, setup) = SessionExport.Load(input, new ExportReader(Limits.Default));
        return new Aggregator(session, setup);
    }

    /// <summary>
    /// Writes the configuration and every round, as the service exports and imports them. The stream is left open.
    /// </summary>
    public void Save(Stream output) =>
        SessionExport.Write(
            output,
            session,
            loadedSetup ?? ExportedSetup.Of(null, new SessionSetup(Options, new Dictionary<string, string>()))
        );

    /// <summary>Opens a round of point or binary predictions. An expert who is left out, or NaN, is absent.</summary>
    public CombinedForecast Forecast(IReadOnlyDictionary<string, double> predictions) =>
        Forecast(predictions, new RoundOptions());

    /// <summary>Opens a round of point or binary predictions, with a key, features, a discount or a weight.</summary>
    public CombinedForecast Forecast(IReadOnlyDictionary<string, double> predictions, RoundOptions options) =>
        Open(NamedValues.Of(predictions), options);

    /// <summary>
    /// Opens a round of vectors, quantiles or distributions. An expert who is left out, or null, is absent.
    /// </summary>
    public CombinedForecast Forecast(IReadOnlyDictionary<string, double[]?> predictions) =>
        Forecast(predictions, new RoundOptions());

    /// <summary>Opens a round of vectors, quantiles or distributions, with a key, a discount or a weight.</summary>
    public CombinedForecast Forecast(IReadOnlyDictionary<string, double[]?> predictions, RoundOptions options) =>
        Open(NamedValues.Of(predictions), options);

    /// <summary>Reports or corrects an outcome that is a number.</summary>
    public void Report(string round, double outcome) => Report(round, Observation.Of(outcome));

    /// <summary>Reports or corrects an outcome that is a vector.</summary>
    public void Report(string round, ReadOnlySpan<double> outcome) => Report(round, Observation.Of(outcome.ToArray()));

    /// <summary>Reports or corrects an outcome that is a class's label.</summary>
    public void Report(string round, string label) => Report(round, Observation.Of(label));

    /// <summary>Says that a round's current outcome is final, which ends its preemption.</summary>
    public void MarkFinal(string round)
    {
        var known = session.Require(round);
        Observation? outcome = known.HasOutcome
            ? session.Plan.Game.Shape.Decode(known.Outcome)
            : throw RefusalException.Conflict($"Round {RefusalException.Quote(round)} has no outcome yet.");
        session.Apply(
            new Step
            {
                Round = round,
                Outcome = outcome,
                Final = true,
            },
            default
        );
    }

    /// <summary>Withdraws a round's outcome, so that the round is open again.</summary>
    public void Void(string round) => session.Apply(new Step { Round = round, Void = true }, default);

    /// <summary>The scores so far, and the algorithm's theorem on them.</summary>
    public RegretReport Regret() => session.Regret();

    /// <summary>
    /// The same report on the latest rounds that have an outcome, without the experts who were not in them.
    /// </summary>
    public RegretReport Regret(int last) =>
        last > 0 ? session.Regret(last) : throw RefusalException.Invalid("last must be at least 1.");

    private void Report(string round, Observation outcome) =>
        session.Apply(new Step { Round = round, Outcome = outcome }, default);

    private CombinedForecast Open(NamedValues predictions, RoundOptions options)
    {
        var step = new Step
        {
            Round = options.Round,
            Predictions = predictions,
            Features = options.Features is null ? null : NamedValues.Of(options.Features),
            Discount = options.Discount,
            Weight = options.Weight,
        };
        return new CombinedForecast(
            session.Apply(step, default).Round,
            session.Experts.Names,
            session.Features.Names,
            session.Plan.Intervals
        );
    }
}
