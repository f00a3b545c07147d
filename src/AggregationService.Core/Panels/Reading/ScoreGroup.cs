using AggregationService.Core.Panels.Scores;
using AggregationService.Core.Panels.State;

namespace AggregationService.Core.Panels.Reading;

/// <summary>The combination against one rival within a group.</summary>
/// <param name="Rounds">The rounds shared.</param>
/// <param name="Loss">The rival's loss.</param>
/// <param name="Regret">The combination's loss in those rounds, less the rival's.</param>
/// <param name="RelativeLoss">
/// For a series: the combination's loss over the rival's, kept within a factor of 10.
/// </param>
internal sealed record GroupRival(long Rounds, double Loss, double Regret, double? RelativeLoss = null);

/// <summary>What an expert sent at one origin.</summary>
/// <param name="Forecasts">The forecasts in which it took part.</param>
/// <param name="Screened">Those in which its prediction was set aside as wild.</param>
/// <param name="Weight">Its mean weight over all the origin's forecasts.</param>
internal sealed record ExpertAttendance(long Forecasts, long Screened, double Weight);

/// <summary>The scores of one horizon, origin or series.</summary>
internal sealed record ScoreGroup
{
    public long? Horizon { get; init; }

    public Rows.Moment? Origin { get; init; }

    public string? Series { get; init; }

    /// <summary>The forecasts that have an outcome.</summary>
    public required long Rounds { get; init; }

    /// <summary>For a horizon or an origin: all its forecasts, with an outcome or not.</summary>
    public long? Forecasts { get; init; }

    /// <summary>For a horizon or an origin: the forecasts that wait for an outcome.</summary>
    public long? OpenRounds => Forecasts - Rounds;

    public required double Loss { get; init; }

    public double MeanLoss => Loss / Math.Max(Rounds, 1);

    /// <summary>For a series: the combination's loss over the mean's.</summary>
    public double? RelativeLoss { get; init; }

    /// <summary>
    /// For a series: its error in the window (28 origins unless last is given) over its error before that.
    /// </summary>
    public double? Growth { get; init; }

    public ErrorScores? Errors { get; init; }

    public required GroupRival Mean { get; init; }

    public required GroupRival Median { get; init; }

    public required IReadOnlyDictionary<string, GroupRival> Experts { get; init; }

    public IReadOnlyList<IntervalScore>? Intervals { get; init; }

    /// <summary>For an origin: what each expert sent.</summary>
    public IReadOnlyDictionary<string, ExpertAttendance>? Sent { get; init; }

    public static ScoreGroup Of(Tally tally, PanelState panel, bool isSeries = false)
    {
        var experts = tally
            .Rivals.ToArray()
            .Where(rival => rival is { Rival: >= RivalTally.FirstExpert, IsEmpty: false });
        return new ScoreGroup
        {
            Rounds = tally.Rounds,
            Loss = tally.Loss,
            Errors = tally.ErrorScores(panel.Plan),
            Mean = RivalOf(tally.Against(RivalTally.Mean)),
            Median = RivalOf(tally.Against(RivalTally.Median)),
            Experts = experts.ToDictionary(rival => panel.Head.Experts[rival.Rival - RivalTally.FirstExpert], RivalOf),
            Intervals = tally.IntervalScores(panel.Plan),
        };

        GroupRival RivalOf(RivalTally rival) =>
            new(rival.All.Rounds, rival.All.Loss, rival.All.Regret, isSeries ? rival.All.Ratio : null);
    }
}
