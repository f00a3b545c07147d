namespace AggregationService.Tables;

/// <summary>
/// What the sender says of a table, where the reader would take it wrongly or cannot tell. Each member is the
/// parameter of the same name in docs/tables.md, as it was written.
/// </summary>
internal sealed record TableOptions
{
    public string? Key { get; init; }

    public string? Series { get; init; }

    public string? Origin { get; init; }

    public string? Target { get; init; }

    public string? Issued { get; init; }

    public string? Outcome { get; init; }

    public string? Experts { get; init; }

    public string? Features { get; init; }

    public string? Ignore { get; init; }

    public string? Model { get; init; }

    public string? Component { get; init; }

    public string? Value { get; init; }

    public string[]? Where { get; init; }

    public string? Order { get; init; }

    public string? Dates { get; init; }

    public string? Separator { get; init; }

    public string? Decimal { get; init; }

    public string? Encoding { get; init; }

    public string? Sheet { get; init; }

    /// <summary>
    /// Whether these options were given for another table too, so that a filter on a column that this one lacks is
    /// passed over.
    /// </summary>
    public bool AreShared { get; init; }

    public static string? OneOf(string? value, string name, params string[] choices) =>
        value is null || choices.Contains(value)
            ? value
            : throw RefusalException.Invalid($"{name} must be one of {string.Join(", ", choices)}.");

    /// <summary>The names in a parameter: the whole of it, which may hold a comma, and its parts.</summary>
    public static IEnumerable<string> List(string? parameter) =>
        parameter is null ? [] : [parameter.Trim(), .. parameter.Split(',', StringSplitOptions.TrimEntries)];

    /// <summary>The names of the columns that are given a role.</summary>
    public IEnumerable<string> NamedColumns() =>
        new[] { Key, Series, Origin, Target, Outcome, Experts, Features, Model, Component, Value }.SelectMany(List);
}
