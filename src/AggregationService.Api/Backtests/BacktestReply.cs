using AggregationService.Api.Http;
using AggregationService.Api.Oracles;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Panels.Rows;
using AggregationService.Tables;

namespace AggregationService.Api.Backtests;

/// <summary>How each candidate would have done, beside the experts and the oracles.</summary>
/// <param name="Rounds">The rounds that have an outcome.</param>
/// <param name="OpenRounds">The rounds that have none.</param>
/// <param name="Delay">The further rounds that were opened before an outcome was known, at least.</param>
/// <param name="Loss">The loss that ranks them.</param>
/// <param name="Ranking">The candidates, least loss first.</param>
/// <param name="Skipped">The candidates that could not be run.</param>
/// <param name="Experts">The experts, least mean loss first.</param>
/// <param name="Oracles">The best with hindsight.</param>
/// <param name="Series">The axis of each cumulativeLoss.</param>
/// <param name="Csv">How the file was read.</param>
/// <param name="LeaveOneOut">If asked for: the run without each expert, least harm first.</param>
internal sealed record BacktestReply(
    int Rounds,
    long OpenRounds,
    int Delay,
    LossName Loss,
    IReadOnlyList<RankingEntry> Ranking,
    IReadOnlyList<SkippedCandidate> Skipped,
    IReadOnlyList<ExpertEntry> Experts,
    OraclesReply Oracles,
    BacktestSeries Series,
    TableReading? Csv = null,
    IReadOnlyList<OmissionEntry>? LeaveOneOut = null
)
{
    /// <summary>What the history holds, if it is a panel's. The rounds of the series are then origins.</summary>
    public BacktestPanel? Panel { get; init; }

    /// <summary>For a panel's table: how it was read, as csv says too.</summary>
    public TableReading? Table { get; init; }

    /// <summary>For a panel: the rows that were left out, each with its cause.</summary>
    public IReadOnlyList<RowProblem>? Problems { get; init; }
}

/// <summary>The panel that a history makes.</summary>
/// <param name="Series">How many series it has.</param>
/// <param name="Origins">How many origins.</param>
/// <param name="Horizons">Its horizons.</param>
/// <param name="Unit">What they are counted in.</param>
/// <param name="Lag">How many units after its target an outcome was taken to be known, unless it had a date.</param>
/// <param name="Notes">What part of a stored panel was played, if not all.</param>
internal sealed record BacktestPanel(
    int Series,
    long Origins,
    IReadOnlyList<long> Horizons,
    TimeUnit Unit,
    int Lag,
    IReadOnlyList<string> Notes
);

/// <summary>One candidate's result.</summary>
internal sealed record RankingEntry
{
    /// <summary>Its place, from 1.</summary>
    public required int Rank { get; init; }

    /// <summary>Its algorithm, with what sets it apart. No two entries have the same.</summary>
    public required string Name { get; init; }

    public required string Algorithm { get; init; }

    /// <summary>True for the configuration of the session whose history this is.</summary>
    public bool? Current { get; init; }

    /// <summary>The sum of the losses of the forecasts that it would have issued.</summary>
    public required double Loss { get; init; }

    public required double MeanLoss { get; init; }

    /// <summary>For the square loss: the root of the mean loss.</summary>
    public double? Rmse { get; init; }

    /// <summary>
    /// Its loss over the best expert's; below 1 is better. Left out if there is no expert, or one that lost nothing.
    /// </summary>
    public double? RatioToBestExpert { get; init; }

    /// <summary>Its largest regret against an expert, over the rounds in which that expert took part.</summary>
    public required double Regret { get; init; }

    public ErrorScores? Errors { get; init; }

    /// <summary>It against the plain mean.</summary>
    public required RivalScore Mean { get; init; }

    /// <summary>It against the plain median.</summary>
    public required RivalScore Median { get; init; }

    public ExpertVerdict? BestExpert { get; init; }

    /// <summary>
    /// It against the candidate ranked first. Undecided means that the order of the two could be luck.
    /// </summary>
    public RivalScore? First { get; init; }

    /// <summary>How the prediction intervals did, if any were asked for.</summary>
    public IReadOnlyList<IntervalScore>? Intervals { get; init; }

    /// <summary>The body that creates this session, with every default filled in.</summary>
    public required AggregatorOptions Configuration { get; init; }

    /// <summary>Its loss so far, at each round of the series.</summary>
    public required IReadOnlyList<double> CumulativeLoss { get; init; }
}

/// <summary>A candidate against the expert against whom its regret is largest.</summary>
/// <param name="Loss">That expert's loss.</param>
/// <param name="RelativeLoss">For a panel: the candidate's loss over that expert's, as a geometric mean over the series.</param>
internal sealed record ExpertVerdict(
    string Name,
    long Rounds,
    double Loss,
    double Regret,
    double? Radius,
    Verdict Verdict,
    double? RelativeLoss = null
)
{
    public static ExpertVerdict Of(string name, ExpertScore score) =>
        new(name, score.Rounds, score.Loss, score.Regret, score.Radius, score.Verdict, score.RelativeLoss);
}

/// <summary>The run without one expert, against the run with everyone.</summary>
/// <param name="Name">The expert who was left out.</param>
/// <param name="Rounds">The scored rounds that both runs have.</param>
/// <param name="AloneRounds">The scored rounds that would have had no forecast without it.</param>
/// <param name="Loss">The loss without it.</param>
/// <param name="Regret">The loss without it, less the loss with it.</param>
/// <param name="Radius">How far luck could have moved that, either way.</param>
/// <param name="Verdict">Better means better without it; worse, that it is needed.</param>
/// <param name="LossRatio">The loss without it over the loss with it.</param>
/// <param name="RelativeLoss">For a panel: that ratio as a geometric mean over the series.</param>
internal sealed record OmissionEntry(
    string Name,
    long Rounds,
    long AloneRounds,
    double Loss,
    double Regret,
    double? Radius,
    Verdict Verdict,
    double? LossRatio = null,
    double? RelativeLoss = null
)
{
    /// <param name="name">The expert.</param>
    /// <param name="score">The run without it, against the run with it.</param>
    /// <param name="loss">The loss without it.</param>
    /// <param name="allRounds">The scored rounds of the run with it.</param>
    public static OmissionEntry Of(string name, RivalScore score, double loss, long allRounds)
    {
        var ratio = loss / score.Loss;
        return new(
            name,
            score.Rounds,
            allRounds - score.Rounds,
            loss,
            score.Regret,
            score.Radius,
            score.Verdict,
            double.IsFinite(ratio) ? ratio : null,
            score.RelativeLoss
        );
    }
}

/// <summary>An expert's own result, over the scored rounds in which it took part.</summary>
internal sealed record ExpertEntry(string Name, long Rounds, double Loss, double MeanLoss, double? Rmse = null)
{
    /// <summary>Least mean loss first.</summary>
    public static List<ExpertEntry> Of(IReadOnlyDictionary<string, ExpertScore> experts, LossName loss) =>
        [
            .. from expert in experts
            where expert.Value.Rounds > 0
            let mean = expert.Value.Loss / expert.Value.Rounds
            orderby mean
            select new ExpertEntry(
                expert.Key,
                expert.Value.Rounds,
                expert.Value.Loss,
                mean,
                OraclesReply.RootOf(mean, loss)
            ),
        ];
}

/// <summary>Up to 128 evenly spaced scored rounds, for charts.</summary>
/// <param name="Round">Their keys.</param>
/// <param name="Index">Their places among all rounds, from 1.</param>
/// <param name="BestExpertLoss">The best expert's loss so far at each.</param>
internal sealed record BacktestSeries(
    IReadOnlyList<string> Round,
    IReadOnlyList<long> Index,
    IReadOnlyList<double>? BestExpertLoss = null
);

/// <summary>A line of a streamed backtest: progress, until the last, which is the result or a problem.</summary>
internal sealed record BacktestLine(
    BacktestProgress? Progress = null,
    BacktestReply? Result = null,
    Problem? Problem = null
);

/// <summary>How far a backtest has come.</summary>
/// <param name="Done">The tasks that are finished.</param>
/// <param name="Total">All tasks: each candidate, and the oracles.</param>
/// <param name="Running">The candidate that starts now, or "oracles".</param>
/// <param name="Share">For a long task on a panel: the share of it that is done.</param>
internal sealed record BacktestProgress(int Done, int Total, string Running, double? Share = null);
