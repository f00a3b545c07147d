using AggregationService.Core.Games;
using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Panels;

/// <summary>
/// A seeded history of a chain of stores, in steps: forecasts with gaps, and dated outcomes that may be late, revised
/// or withdrawn.
/// </summary>
internal sealed class Chain
{
    public Chain(AggregatorOptions options, int series, int origins, int[] horizons, int seed = 1, bool isMessy = true)
    {
        Options = options;
        var random = new Random(seed);
        var stories = new Stories(options, seed);
        string[] names = [.. Enumerable.Range(0, series).Select(number => $"s{number:000}")];
        Forecasts =
        [
            .. from origin in Enumerable.Range(1, origins)
            from name in names
            from horizon in horizons
            where !isMessy || random.Next(12) > 0
            select new PanelRow
            {
                Number = 0,
                Series = name,
                Origin = Moment.Of(origin),
                Target = Moment.Of(origin + horizon),
                Predictions = Stories.Panel(
                    stories.Prediction(),
                    stories.Prediction(),
                    isMessy && origin > 1 && random.Next(4) == 0 ? null : stories.Prediction()
                ),
            },
        ];
        foreach (var (name, target) in Forecasts.Select(row => (row.Series, row.Target.Value)).Distinct().ToList())
        {
            var date = target + (isMessy && random.Next(8) == 0 ? random.Next(20) : 0);
            Outcomes.Add(Outcome(name, target, stories.Outcome(), date));
            while (isMessy && random.Next(8) == 0)
            {
                date += 1 + random.Next(20);
                Outcomes.Add(Outcome(name, target, random.Next(4) == 0 ? null : stories.Outcome(), date));
            }
        }
    }

    public AggregatorOptions Options { get; }

    public List<PanelRow> Forecasts { get; }

    public List<PanelRow> Outcomes { get; } = [];

    public long LastOrigin => Forecasts.Max(row => row.Origin.Value.Value);

    public static PanelRow Outcome(string series, long target, Observation? value, long? asOf = null) =>
        new()
        {
            Number = 0,
            Series = series,
            Target = Moment.Of(target),
            Outcome = value,
            Void = value is null,
            AsOf = asOf is { } date ? Moment.Of(date) : null,
        };

    public MemoryPanel NewPanel() => new(new PanelPlan(Options, new PanelOptions(), Limits.Default), Limits.Default);

    public List<PanelRow> ForecastsAt(long origin) => Forecasts.FindAll(row => row.Origin.Value.Value == origin);

    public List<PanelRow> OutcomesAt(long date) => Outcomes.FindAll(row => row.AsOf.Value.Value == date);

    /// <summary>As a pipeline would: the outcomes that have come in, and then the night's forecasts.</summary>
    public Dictionary<string, double[]> PlayNights(
        MemoryPanel panel,
        long first = -5,
        long? last = null,
        Action eachNight = null
    )
    {
        var forecasts = new Dictionary<string, double[]>();
        for (var night = first; night <= (last ?? LastOrigin); night++)
        {
            panel.Send(OutcomesAt(night));
            panel.Send(ForecastsAt(night)).ToList().ForEach(entry => forecasts.Add(entry.Key, entry.Value));
            eachNight?.Invoke();
        }

        return forecasts;
    }

    /// <summary>The same nights, with a session for each series and horizon.</summary>
    public Dictionary<string, double[]> PlaySessions()
    {
        var plan = new SessionPlan(Options, Limits.Default);
        var sessions = new Dictionary<(string, long), Session>();
        var opened = new List<(PanelRow Row, Session Session)>();
        var known = new List<PanelRow>();
        var forecasts = new Dictionary<string, double[]>();
        for (long night = -5; night <= LastOrigin; night++)
        {
            foreach (var outcome in OutcomesAt(night))
            {
                opened
                    .FindAll(entry => IsOf(outcome, entry.Row))
                    .ForEach(entry => Report(entry.Session, entry.Row, outcome));
                known.Add(outcome);
            }

            foreach (var row in ForecastsAt(night))
            {
                var stream = (row.Series, row.Target.Value - night);
                sessions.TryAdd(stream, NewSession(plan));
                var step = new Step { Round = row.Key(), Predictions = row.Predictions };
                forecasts[row.Key()] = sessions[stream].Apply(step, default).Round.Issued.Numbers();
                opened.Add((row, sessions[stream]));
                known.FindAll(outcome => IsOf(outcome, row)).ForEach(outcome => Report(sessions[stream], row, outcome));
            }
        }

        return forecasts;
    }

    // The experts have the indices that they have in the panel, so that a seeded draw picks the same one.
    private static Session NewSession(SessionPlan plan)
    {
        var session = new Session(plan, Limits.Default) { TakesSamples = false };
        Array.ForEach(["e0", "e1", "e2"], name => session.Experts.Add(name));
        return session;
    }

    private static bool IsOf(PanelRow outcome, PanelRow row) =>
        outcome.Series == row.Series && outcome.Target == row.Target;

    private static void Report(Session session, PanelRow row, PanelRow outcome) =>
        session.Apply(
            new Step
            {
                Round = row.Key(),
                Outcome = outcome.Outcome,
                Void = outcome.Void,
            },
            default
        );
}

internal static class Playing
{
    public static string Key(this PanelRow row) => $"{row.Series} {row.Origin} {row.Target}";

    public static double[] Numbers(this Issued issued) => [.. issued.Forecast, .. issued.Intervals];

    public static PlayResult Play(this MemoryPanel panel, IEnumerable<PanelRow> rows, bool isStrict = false) =>
        panel.Play(
            new PanelTable([.. rows.Select((row, place) => row with { Number = place + 2 })], []),
            new PlayOptions { IsStrict = isStrict }
        );

    /// <summary>
    /// Plays rows that must all be good, if there are any, and gives each forecast with its intervals.
    /// </summary>
    public static Dictionary<string, double[]> Send(this MemoryPanel panel, IEnumerable<PanelRow> rows)
    {
        var all = rows.ToList();
        var answers = all.Count == 0 ? null : panel.Play(all, isStrict: true).Answers;
        return all.Index()
            .Where(row => row.Item.Opens)
            .ToDictionary(row => row.Item.Key(), row => answers.IssuedFor(row.Index).Numbers());
    }

    public static PanelReport Report(
        this MemoryPanel panel,
        int? last = null,
        string series = null,
        long? horizon = null
    ) => ScoreView.Of(panel.Open(), new ScoreScope(last, series, horizon)).Report();

    public static void Change(this MemoryPanel panel, Action<Core.Panels.State.PanelState> change)
    {
        var state = panel.Open();
        change(state);
        panel.Keep(state);
    }

    public static void AssertClose(
        Dictionary<string, double[]> expected,
        Dictionary<string, double[]> actual,
        double tolerance = 1e-9
    )
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Keys.Order(), actual.Keys.Order());
        foreach (var (key, numbers) in expected)
        {
            var isClose = numbers
                .Zip(actual[key])
                .All(pair => Math.Abs(pair.First - pair.Second) <= tolerance * Math.Abs(pair.First));
            Assert.True(isClose, $"{key}: {string.Join(' ', actual[key])} should be {string.Join(' ', numbers)}");
        }
    }

    /// <summary>The reports agree in every member, and their numbers to nine digits.</summary>
    public static void AssertSame(PanelReport expected, PanelReport actual) =>
        Assert.Equal(Print(expected), Print(actual));

    private static string Print(PanelReport report) =>
        System.Text.RegularExpressions.Regex.Replace(
            System.Text.Json.JsonSerializer.Serialize(report with { Note = null }),
            @"-?\d+\.\d+(E-?\d+)?",
            number =>
                FormattableString.Invariant(
                    $"{double.Parse(number.Value, System.Globalization.CultureInfo.InvariantCulture):G9}"
                )
        );
}
