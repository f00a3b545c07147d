namespace AggregationService.Core;

/// <summary>What to change of a session or a panel. Members left out stay as they are.</summary>
internal sealed record Patch
{
    /// <summary>The value of <see cref="Keep"/> that turns trimming off.</summary>
    public const int KeepAll = 0;

    /// <summary>Labels to set; null removes one.</summary>
    public IReadOnlyDictionary<string, string?>? Labels { get; init; }

    /// <summary>The algorithm that takes over.</summary>
    public AlgorithmOptions? Algorithm { get; init; }

    /// <summary>The discount that takes over.</summary>
    public double? Discount { get; init; }

    /// <summary>Experts' new names, by their old ones.</summary>
    public IReadOnlyDictionary<string, string>? Rename { get; init; }

    /// <summary>Experts whose predictions are passed over from now on.</summary>
    public IReadOnlyList<string>? Retire { get; init; }

    /// <summary>Retired experts who take part again.</summary>
    public IReadOnlyList<string>? Restore { get; init; }

    /// <summary>Whether new forecasts are refused.</summary>
    public bool? Closed { get; init; }

    /// <summary>How many of the latest rounds or origins are kept; 0 for all.</summary>
    public int? Keep { get; init; }

    /// <summary>The labels that it leaves.</summary>
    public Dictionary<string, string> Relabel(IReadOnlyDictionary<string, string> labels)
    {
        var result = labels.ToDictionary();
        foreach (var (name, value) in Labels ?? new Dictionary<string, string?>())
        {
            if (value is null)
            {
                result.Remove(name);
            }
            else
            {
                result[name] = value;
            }
        }

        return result;
    }

    /// <summary>The algorithm that it leaves. Parameters without a name are meant for the one in use.</summary>
    public AlgorithmOptions? AlgorithmAfter(AlgorithmOptions? current) =>
        Algorithm is { Name: null } ? new(current?.Name) { Parameters = Algorithm.Parameters } : Algorithm ?? current;
}
