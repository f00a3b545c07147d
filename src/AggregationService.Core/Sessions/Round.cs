namespace AggregationService.Core.Sessions;

/// <summary>One entry of the log. Nothing in it changes, arrays included; a new report makes a new round.</summary>
internal sealed record Round(
    long Index,
    string Key,
    DateTimeOffset OpenedAt,
    RoundInputs Inputs,
    Issued Issued,
    Report[] Reports
)
{
    /// <summary>All that is left of a trimmed round: enough to tell a retry of it from a new one.</summary>
    public static Round Trimmed(long index, string key) =>
        new(index, key, default, new RoundInputs([], [], [], 1, 1, []), new Issued([], []), []);

    /// <summary>The reports since the outcome was last voided, oldest first.</summary>
    public ReadOnlySpan<Report> Standing => Reports.AsSpan(Array.FindLastIndex(Reports, report => report.IsVoid) + 1);

    public bool HasOutcome => Reports is [.., { IsVoid: false }];

    public bool IsTrimmed => Issued.Forecast.Length == 0;

    /// <summary>Whether it waits for an outcome.</summary>
    public bool IsOpen => !HasOutcome && !IsTrimmed;

    /// <summary>
    /// The current outcome, as stored (<see cref="Games.Shape.Locate"/> gives the form that a loss takes). Needs
    /// <see cref="HasOutcome"/>.
    /// </summary>
    public double[] Outcome => Reports[^1].Value;

    public bool IsRevised
    {
        get
        {
            foreach (var report in Standing)
            {
                if (!report.HasValueOf(Reports[^1]))
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <summary>Whether its outcome says so. Once said, it holds until the outcome is voided.</summary>
    public bool IsMarkedFinal => Reports is [.., { IsFinal: true }];

    /// <summary>The names of the experts whose predictions were set aside.</summary>
    public string[] ScreenedNames(string[] experts) => [.. Issued.Screened.Select(k => experts[Inputs.Present[k]])];

    /// <summary>Each change of the outcome, with the number of later rounds that were open when it came.</summary>
    public List<(long Lag, double[] Value)> Revisions()
    {
        var revisions = new List<(long, double[])>();
        var reports = Standing;
        var known = reports[0];
        for (var i = 1; i < reports.Length; i++)
        {
            // Of several reports at one lag, no forecast saw any but the last.
            var isLastOfLag = i + 1 == reports.Length || reports[i + 1].RoundsOpened != reports[i].RoundsOpened;
            if (isLastOfLag && !reports[i].HasValueOf(known))
            {
                known = reports[i];
                revisions.Add((known.RoundsOpened - Index, known.Value));
            }
        }

        return revisions;
    }
}

/// <summary>What was sent to open a round, with names resolved to indices.</summary>
/// <param name="Present">The experts who take part, by increasing index.</param>
/// <param name="Predictions">Their predictions, end to end.</param>
/// <param name="Features">Every feature of the session, in its order.</param>
/// <param name="Discount">The round's own discount, or else the session's.</param>
/// <param name="Weight">The factor on the round's losses.</param>
/// <param name="Skipped">The experts left out for a malformed prediction.</param>
internal sealed record RoundInputs(
    int[] Present,
    double[] Predictions,
    double[] Features,
    double Discount,
    double Weight,
    SkippedExpert[] Skipped
)
{
    public bool Matches(RoundInputs other) =>
        Present.AsSpan().SequenceEqual(other.Present)
        && Predictions.AsSpan().SequenceEqual(other.Predictions)
        && Features.AsSpan().SequenceEqual(other.Features)
        && (Discount, Weight) == (other.Discount, other.Weight);
}

internal sealed record SkippedExpert(string Name, string Reason);

/// <summary>
/// The answer given when a round was opened. The members are those of <see cref="Learning.Combination"/>.
/// </summary>
internal sealed record Issued(double[] Forecast, double[] Weights)
{
    public double[] Coefficients { get; init; } = [];

    public double[] Intercept { get; init; } = [];

    public double[] ComponentWeights { get; init; } = [];

    /// <summary>The lower and upper end for each level in turn.</summary>
    public double[] Intervals { get; init; } = [];

    public double[] Memo { get; init; } = [];

    /// <summary>The positions in <see cref="RoundInputs.Present"/> of those who were set aside, in order.</summary>
    public int[] Screened { get; init; } = [];
}

/// <summary>An outcome as reported, or its voiding.</summary>
/// <param name="Value">The outcome as stored; empty for a voiding.</param>
/// <param name="AsOf">When the client says that it was known.</param>
/// <param name="IsFinal">Whether this report, or a standing one before it, said that the outcome is final.</param>
/// <param name="RoundsOpened">How many rounds the session had when it came.</param>
/// <param name="ReceivedAt">When it came.</param>
internal sealed record Report(
    double[] Value,
    DateTimeOffset? AsOf,
    bool IsFinal,
    long RoundsOpened,
    DateTimeOffset ReceivedAt
)
{
    public bool IsVoid => Value.Length == 0;

    public bool HasValueOf(Report other) => Value.AsSpan().SequenceEqual(other.Value);
}
