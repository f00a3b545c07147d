using AggregationService.Core.Sessions;
using AggregationService.Core.Transfer;

namespace AggregationService.Core.Panels.Transfer;

/// <summary>
/// The first line of a panel's export. Like the other lines it is a stored format, and its times are text.
/// </summary>
/// <param name="Format">What kind of file this is.</param>
/// <param name="Version">The version of that format.</param>
/// <param name="Panel">Its id, and what it has in common with a session's setup.</param>
/// <param name="Times">Its unit, if that was stated, and its lag.</param>
/// <param name="Experts">The experts' names, by index.</param>
/// <param name="Features">The features' names, by index.</param>
internal sealed record PanelExportHeader(
    string Format,
    int Version,
    ExportedSetup Panel,
    PanelOptions Times,
    string[] Experts,
    string[] Features
)
{
    /// <summary>The unit in use, stated or not.</summary>
    public TimeUnit? Unit { get; init; }

    public bool? Numbered { get; init; }

    public Dictionary<string, string?>? Task { get; init; }

    public long Tick { get; init; }

    public Amendments? Amendments { get; init; }

    public ExportedTrim? Trimmed { get; init; }
}

/// <summary>How far a panel has been trimmed. The targets are instants, as in the keys of pages.</summary>
internal sealed record ExportedTrim(string? Origin, long Target, long CutTarget, string? RelearnedAfter);

/// <summary>Any later line. It has one of these members.</summary>
internal sealed record PanelExportLine
{
    /// <summary>
    /// The names of further series, which are numbered from 0 in this order. They come before all else.
    /// </summary>
    public string?[]? Series { get; init; }

    public ExportedOutcome? Outcome { get; init; }

    public ExportedForecast? Forecast { get; init; }

    public ExportedCut? Cut { get; init; }

    /// <summary>The last line: how many came before it, so that a file that was cut short is noticed.</summary>
    public long? End { get; init; }
}

internal sealed record ExportedOutcome(int Series, string? Target, ExportedVintage?[]? Vintages);

/// <summary>An outcome as stored (a label as its index); an empty value is a withdrawal.</summary>
internal sealed record ExportedVintage(double[]? Value, string? AsOf, bool? Final);

internal sealed record ExportedForecast(
    int Series,
    string? Origin,
    string? Target,
    long Tick,
    double Scale,
    bool? Late,
    ExportedRound? Round
);

/// <summary>A page of the state at the cut, which stands in for the trimmed rows. It carries its own hash.</summary>
internal sealed record ExportedCut(int Kind, int Shard, byte[]? Data);
