using System.Text.Json;
using System.Text.Json.Nodes;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Definition;

internal enum ParameterType
{
    Number,
    Integer,
    Boolean,
    String,
    Object,
}

/// <summary>
/// One parameter of an algorithm. Validation, the catalogue's listing and OpenAPI all follow from it.
/// </summary>
internal sealed record Parameter(string Name, ParameterType Type, string Description)
{
    /// <summary>
    /// Filled in when the parameter is left out. A default that depends on others is set by
    /// <see cref="Arguments.Fill"/>.
    /// </summary>
    public JsonNode? Default { get; init; }

    /// <summary>
    /// What a stored configuration means if it is from before this parameter, where that is not the default.
    /// </summary>
    public JsonNode? Formerly { get; init; }

    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    public bool ExclusiveMinimum { get; init; }

    public bool ExclusiveMaximum { get; init; }

    public IReadOnlyList<string>? Choices { get; init; }

    /// <summary>The members of an object.</summary>
    public IReadOnlyList<Parameter>? Members { get; init; }

    public static Parameter Positive(string name, string description, double? byDefault = null) =>
        new(name, ParameterType.Number, description)
        {
            Default = byDefault,
            Minimum = 0,
            ExclusiveMinimum = true,
        };

    /// <summary>A number strictly between 0 and 1.</summary>
    public static Parameter Fraction(string name, string description, double? byDefault = null) =>
        Positive(name, description, byDefault) with
        {
            Maximum = 1,
            ExclusiveMaximum = true,
        };

    public static Parameter Whole(string name, string description, long least, long most, long? byDefault = null) =>
        new(name, ParameterType.Integer, description)
        {
            Default = byDefault,
            Minimum = least,
            Maximum = most,
        };

    public static Parameter Flag(string name, string description, bool? byDefault) =>
        new(name, ParameterType.Boolean, description) { Default = byDefault };

    public static Parameter Choice(string name, string description, string? byDefault, params string[] choices) =>
        new(name, ParameterType.String, description) { Default = byDefault, Choices = choices };

    public static Parameter Gradient(bool byDefault) =>
        Flag(
            "gradient",
            "Learn from the linearised loss, and so compete with the best fixed mixture of experts.",
            byDefault
        );

    public static Parameter DiscountRates() =>
        Flag(
            "discountRates",
            "Under a discount, forget the learning rates along with the regrets, so that learning does not stall.",
            true
        ) with
        {
            Formerly = false,
        };

    /// <summary>The value in canonical form, or a refusal that says what would be right.</summary>
    public JsonNode Admit(JsonNode value, string place)
    {
        JsonNode? admitted = (Type, value.GetValueKind()) switch
        {
            (ParameterType.Number, JsonValueKind.Number) when ReadNumber(value) is { } number => number,
            (ParameterType.Integer, JsonValueKind.Number)
                when ReadNumber(value) is { } number && double.IsInteger(number) => (long)number,
            (ParameterType.Boolean, JsonValueKind.True or JsonValueKind.False) => (bool)value,
            (ParameterType.String, JsonValueKind.String) when Choices?.Contains((string?)value) == true =>
                (string?)value,
            (ParameterType.Object, JsonValueKind.Object) => Arguments.Admit(value.AsObject(), Members ?? [], place),
            _ => null,
        };
        return admitted ?? throw Invalid($"{place} must be {Expectation()}.");
    }

    private double? ReadNumber(JsonNode value)
    {
        // A node holds whichever numeric type it was made from; its text is the one form that they share.
        var readable = !(value.AsValue().TryGetValue(out double direct) && !double.IsFinite(direct));
        var number = readable
            ? double.Parse(value.ToJsonString(), System.Globalization.CultureInfo.InvariantCulture)
            : double.NaN;
        var withinBounds =
            Limits.Default.Admits(number)
            && !(number < Minimum || number > Maximum)
            && !(ExclusiveMinimum && number == Minimum)
            && !(ExclusiveMaximum && number == Maximum);
        return withinBounds ? number : null;
    }

    private string Expectation() =>
        Type switch
        {
            ParameterType.Boolean => "true or false",
            ParameterType.String => $"one of {string.Join(", ", Choices ?? [])}",
            ParameterType.Object =>
                $"an object with the members {string.Join(", ", (Members ?? []).Select(member => member.Name))}",
            _ => $"a {(Type == ParameterType.Integer ? "whole " : "")}number in {(ExclusiveMinimum ? '(' : '[')}"
                + $"{Show(Minimum ?? -Limits.Default.Magnitude)}, "
                + $"{Show(Maximum ?? Limits.Default.Magnitude)}{(ExclusiveMaximum ? ')' : ']')}",
        };
}
