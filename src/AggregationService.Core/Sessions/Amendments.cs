namespace AggregationService.Core.Sessions;

/// <summary>What a session is created with.</summary>
internal sealed record SessionSetup(
    AggregatorOptions Options,
    IReadOnlyDictionary<string, string> Labels,
    int? Keep = null
)
{
    public const int MostLabels = 64;
}

/// <summary>A change that was made to a session.</summary>
/// <param name="AfterRound">How many rounds had been opened by then.</param>
/// <param name="At">When it was made.</param>
/// <param name="Patch">The members that changed anything.</param>
internal sealed record Change(long AfterRound, DateTimeOffset At, Patch Patch);

/// <summary>
/// The changes made to a session, and where they have left it. Like the log, it is truth; its JSON is a stored format.
/// </summary>
/// <param name="Original">What the session was created with; null until the first change.</param>
/// <param name="Changes">Every change, oldest first.</param>
/// <param name="Retired">The experts who are retired.</param>
/// <param name="Restored">
/// Those who were retired once, and so may be missing from rounds that were sent with them.
/// </param>
/// <param name="IsClosed">Whether new rounds are refused.</param>
/// <param name="RelearnedThrough">
/// The last round that was issued by another learner than today's; 0 if none was.
/// </param>
/// <param name="Rereadings">How stored rounds differ from what they are now taken to be, oldest first.</param>
internal sealed record Amendments(
    SessionSetup? Original,
    Change[] Changes,
    string[] Retired,
    string[] Restored,
    bool IsClosed,
    long RelearnedThrough,
    Rereading[] Rereadings
)
{
    public static Amendments None { get; } = new(null, [], [], [], false, 0, []);

    /// <summary>A stored round as it reads after the changes made since. The stored one is never rewritten.</summary>
    public Round Reread(Round round)
    {
        if (round.Index > RelearnedThrough)
        {
            return round;
        }

        var (inputs, issued) = Reread(round.Index, round.Inputs, round.Issued);
        return round with { Inputs = inputs, Issued = issued };
    }

    /// <summary>The same for the parts of the round, or of a row of the origin, with this index.</summary>
    public (RoundInputs Inputs, Issued Issued) Reread(long index, RoundInputs inputs, Issued issued)
    {
        // A memo means something only to the learner that wrote it.
        issued = index <= RelearnedThrough ? issued with { Memo = [] } : issued;
        foreach (var rereading in Rereadings)
        {
            if (index <= rereading.Through)
            {
                (inputs, issued) = rereading.Of(inputs, issued);
            }
        }

        return (inputs, issued);
    }

    /// <summary>What an expert of this round is called today.</summary>
    public string NameNow(string name, long roundIndex)
    {
        foreach (var change in Changes.Where(change => change.AfterRound >= roundIndex))
        {
            name = change.Patch.Rename?.FirstOrDefault(rename => Names.Comparer.Equals(rename.Key, name)).Value ?? name;
        }

        return name;
    }
}
