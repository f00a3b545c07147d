namespace AggregationService.Core.Panels.Pages;

/// <summary>What a page holds. The numbers are stored. Kinds below <see cref="Ledger"/> are the truth.</summary>
internal enum PageKind : short
{
    /// <summary>The experts' names, the unit and the other facts of the whole panel.</summary>
    Head = 1,

    /// <summary>The names of a shard's series.</summary>
    Names = 2,

    /// <summary>A shard's forecasts of one target (major) from one origin (minor).</summary>
    Forecasts = 3,

    /// <summary>A shard's outcomes of one target (major), with every vintage.</summary>
    Outcomes = 4,

    /// <summary>The panel's scores on the rows that were trimmed.</summary>
    CutLedger = 5,

    /// <summary>A shard's scores on the rows that were trimmed.</summary>
    CutScores = 6,

    /// <summary>A shard's learners, taught the rows that were trimmed.</summary>
    CutLearners = 7,

    /// <summary>How many forecasts each series and horizon of a shard had among the rows that were trimmed.</summary>
    CutCounts = 8,

    /// <summary>The panel's scores.</summary>
    Ledger = 16,

    /// <summary>The forecasts made at one origin (major), counted and scored.</summary>
    Origin = 17,

    /// <summary>The evidence for the verdicts, up to an origin (major).</summary>
    Verdicts = 18,

    /// <summary>The scores of a shard's series.</summary>
    Scores = 19,

    /// <summary>The figures by which a shard's series are sorted.</summary>
    Ranks = 20,

    /// <summary>A shard's learners.</summary>
    Learners = 21,

    /// <summary>A shard's learners, taught up to a target (major).</summary>
    Checkpoint = 22,

    /// <summary>What a shard has yet to be taught.</summary>
    Agenda = 23,

    /// <summary>A shard's part of the pool.</summary>
    Pool = 24,

    /// <summary>How many forecasts each series and horizon of a shard has had.</summary>
    Counts = 25,
}

/// <summary>A page's place in its panel. Pages of the whole panel are in shard 0.</summary>
internal readonly record struct PageKey(PageKind Kind, int Shard = 0, long Major = 0, long Minor = 0)
{
    public static IComparer<PageKey> Order { get; } = Comparer<PageKey>.Create(Compare);

    /// <summary>Whether the page can be made again from the others.</summary>
    public bool IsDerived => Kind >= PageKind.Ledger;

    private static int Compare(PageKey left, PageKey right) =>
        ((short)left.Kind, left.Shard, left.Major, left.Minor).CompareTo(
            ((short)right.Kind, right.Shard, right.Major, right.Minor)
        );
}

/// <summary>A page as it is stored. In a write, null data deletes it.</summary>
internal readonly record struct Page(PageKey Key, byte[]? Data);

/// <summary>The pages of one kind whose keys lie between two others, both included.</summary>
internal readonly record struct PageRange(PageKey First, PageKey Last)
{
    /// <summary>Only the pages with this minor key.</summary>
    public long? Minor { get; init; }

    public int Most { get; init; } = int.MaxValue;

    public bool IsBackwards { get; init; }

    /// <summary>Asks for the keys alone, with empty data.</summary>
    public bool IsKeysOnly { get; init; }

    public bool IsEmpty => PageKey.Order.Compare(First, Last) > 0;

    public static PageRange Of(PageKey key) => new(key, key);

    public static PageRange Of(PageKind kind) =>
        new(new(kind, 0, long.MinValue, long.MinValue), new(kind, int.MaxValue, long.MaxValue, long.MaxValue));

    public static PageRange Of(PageKind kind, int shard, long from = long.MinValue, long to = long.MaxValue) =>
        new(new(kind, shard, from, long.MinValue), new(kind, shard, to, long.MaxValue));

    /// <summary>What is left of it once a key has been passed.</summary>
    public PageRange After(PageKey key) =>
        IsBackwards
            ? this with
            {
                Last = key with { Minor = key.Minor - 1 },
            }
            : this with
            {
                First = key with { Minor = key.Minor + 1 },
            };
}
