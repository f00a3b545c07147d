using AggregationService.Storage.Panels;
using AggregationService.Storage.Sessions.State;
using Prometheus;

namespace AggregationService.Api.Metrics;

/// <summary>The gauges of each session and each panel.</summary>
internal static class ScoreGauges
{
    // One session with thousands of experts must not flood Prometheus when they all stop.
    private const int MostExpertsNamed = 10;

    private static readonly Figure<Vitals>[] OfBoth =
    [
        new("closed", "1 if it takes no new rounds, and should raise no alert.", one => one.IsClosed ? 1 : 0),
        new("rounds", "The rounds that have an outcome.", one => one.Rounds),
        new("open_rounds", "The rounds that wait for an outcome.", one => one.OpenRounds),
        new("loss", "The combination's total loss.", one => one.Loss),
        new("created_timestamp_seconds", "When it was created.", one => Seconds(one.CreatedAt)),
        new("last_write_timestamp_seconds", "When it was last written to.", one => Seconds(one.UpdatedAt)),
        new("last_outcome_timestamp_seconds", "When an outcome was last reported.", one => Seconds(one.LastOutcomeAt)),
        new("recent_rounds", "The scored rounds in the recent window.", one => one.RecentRounds),
        new("recent_mae", "The recent mean absolute error.", one => one.RecentErrors?.Mae),
        new("recent_bias", "The recent mean of forecast minus outcome.", one => one.RecentErrors?.Bias),
        new("recent_wape", "The recent absolute errors as a share of the outcomes.", one => one.RecentErrors?.Wape),
        new("recent_loss_ratio_to_mean", "The recent loss over the plain mean's.", one => one.RatioToMean),
        new("recent_loss_ratio_to_best_expert", "The recent loss over the best active expert's.", one =>
            one.RatioToBestExpert
        ),
    ];

    private static readonly Figure<SessionSummary>[] OfSessions =
    [
        new("regret", "The largest regret against any expert who is not retired.", one => one.Regret),
        new("best_expert_loss", "That expert's loss, over the rounds in which it took part.", one =>
            one.BestExpertLoss
        ),
        new("guarantee_applies", "1 while the assumptions of the algorithm's theorem hold.", one =>
            one.GuaranteeApplies ? 1 : 0
        ),
        new("bounded_regret", "The quantity that the theorem bounds.", one => one.BoundedRegret),
        new("bound", "The theorem's bound.", one => one.Bound),
    ];

    private static readonly Figure<PanelInfo>[] OfPanels =
    [
        new("series", "How many series it has.", one => one.Summary.Series),
    ];

    public static void Add(MetricFactory factory, List<SessionInfo> sessions)
    {
        AddVitals(factory, "session", sessions.ConvertAll(Vitals.Of));
        AddFigures(factory, "session", OfSessions, sessions.ConvertAll(session => (session.Id, session.Summary)));
    }

    public static void Add(MetricFactory factory, List<PanelInfo> panels)
    {
        AddVitals(factory, "panel", panels.ConvertAll(Vitals.Of));
        AddFigures(factory, "panel", OfPanels, panels.ConvertAll(panel => (panel.Id, panel)));
    }

    private static void AddVitals(MetricFactory factory, string noun, List<Vitals> all)
    {
        AddFigures(factory, noun, OfBoth, all.ConvertAll(one => (one.Id, one)));
        AddFault("screened", "1 for an active expert whose predictions have lately been screened.", one =>
            one.Screened
        );
        AddFault("missing", "1 for an active expert who took part lately, but not in the latest round.", one =>
            one.Missing
        );

        void AddFault(string fault, string help, Func<Vitals, IReadOnlyList<string>> experts)
        {
            var gauge = factory.CreateGauge($"aggregation_{noun}_expert_{fault}", help, noun, "expert");
            foreach (var one in all)
            {
                foreach (var expert in experts(one).Take(MostExpertsNamed))
                {
                    gauge.WithLabels(one.Id, expert).Set(1);
                }
            }
        }
    }

    private static void AddFigures<T>(
        MetricFactory factory,
        string noun,
        Figure<T>[] figures,
        List<(string Id, T Source)> all
    )
    {
        foreach (var figure in figures)
        {
            var gauge = factory.CreateGauge($"aggregation_{noun}_{figure.Name}", figure.Help, noun);
            foreach (var (id, source) in all)
            {
                if (figure.Read(source) is { } value)
                {
                    gauge.WithLabels(id).Set(value);
                }
            }
        }
    }

    private static double? Seconds(DateTimeOffset? time) => time?.ToUnixTimeMilliseconds() / 1000.0;

    private sealed record Figure<T>(string Name, string Help, Func<T, double?> Read);
}
