namespace AggregationService.Tables;

/// <summary>What the sender says of a table, where the reader would take it wrongly or cannot tell.</summary>
internal sealed record TableOptions
{
    public string? Key { get; init; }

    public string? Outcome { get; init; }

    public string? Experts { get; init; }

    public string? Features { get; init; }

    public string? Ignore { get; init; }

    public string? Model { get; init; }

    public string? Component { get; init; }

    public string? Value { get; init; }

    public string[]? Where { get; init; }

    public string? Order { get; init; }

    public string? Separator { get; init; }

    public string? Decimal { get; init; }

    public string? Encoding { get; init; }

    public static string? OneOf(string? value, string name, params string[] allowed) =>
        value is null || allowed.Contains(value)
            ? value
            : throw RefusalException.Invalid($"{name} must be one of {string.Join(", ", allowed)}.");
}
