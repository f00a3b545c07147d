namespace AggregationService.Api.Sessions;

/// <summary>
/// What to change. Every member is optional, and sending the same request again changes nothing more.
/// </summary>
internal sealed class PatchRequest
{
    private bool hasKeep;

    /// <summary>Labels to set; null removes one. The others stay.</summary>
    public IReadOnlyDictionary<string, string?>? Labels { get; init; }

    /// <summary>
    /// Another algorithm, which learns again from the log. The forecasts issued and their scores stay.
    /// </summary>
    public AlgorithmOptions? Algorithm { get; init; }

    /// <summary>Another discount, with which the log is learned again.</summary>
    public double? Discount { get; init; }

    /// <summary>
    /// Experts' new names, by their old ones. Record and weight follow. If the new name exists and the two never shared
    /// a round, they become one expert.
    /// </summary>
    public IReadOnlyDictionary<string, string>? Rename { get; init; }

    /// <summary>Experts whose predictions are passed over from now on, by their names after any renaming.</summary>
    public IReadOnlyList<string>? Retire { get; init; }

    /// <summary>Retired experts who take part again.</summary>
    public IReadOnlyList<string>? Restore { get; init; }

    /// <summary>True to take outcomes but no new forecasts, and to raise no alert; false to open again.</summary>
    public bool? Closed { get; init; }

    /// <summary>Trim all but this many of the latest rounds or origins; null stops the trimming.</summary>
    public int? Keep
    {
        get;
        init
        {
            field = value;
            hasKeep = true;
        }
    }

    public static int? CheckKeep(int? keep) =>
        keep < 1 ? throw RefusalException.Invalid("keep must be at least 1, or null to keep everything.") : keep;

    public Patch ToPatch() =>
        new()
        {
            Labels = Labels,
            Algorithm = Algorithm,
            Discount = Discount,
            Rename = Rename,
            Retire = Retire,
            Restore = Restore,
            Closed = Closed,
            Keep = hasKeep ? CheckKeep(Keep) ?? Patch.KeepAll : null,
        };
}
