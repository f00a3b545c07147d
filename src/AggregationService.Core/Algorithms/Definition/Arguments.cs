using System.Text.Json.Nodes;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Definition;

/// <summary>
/// An algorithm's parameters, each within its bounds. What is here once the learner is made is stored with the session.
/// </summary>
internal sealed class Arguments(JsonObject values)
{
    public JsonObject Values => values;

    public bool Has(string name) => values.ContainsKey(name);

    public double? Number(string name) => (double?)values[name];

    public long? Whole(string name) => (long?)values[name];

    public bool Flag(string name) => (bool?)values[name] ?? false;

    public string? Choice(string name) => (string?)values[name];

    public Arguments? Members(string name) => values[name] is JsonObject members ? new(members) : null;

    /// <summary>
    /// Sets a default that depends on other things: a double, long, bool or string. The result must be accepted if sent
    /// again.
    /// </summary>
    public void Fill(string name, JsonNode value) => values.TryAdd(name, value);

    public void RefuseTogether(params string[] names)
    {
        if (names.Where(Has).ToArray() is { Length: > 1 } given)
        {
            throw Invalid($"The algorithm's {string.Join(" and ", given)} exclude each other; give only one.");
        }
    }

    /// <summary>The given values checked against the parameters, with the defaults filled in.</summary>
    public static JsonObject Admit(JsonObject given, IReadOnlyList<Parameter> parameters, string place)
    {
        foreach (var (name, _) in given)
        {
            if (!parameters.Any(parameter => parameter.Name == name))
            {
                throw Invalid(
                    $"{place} has no parameter {Quote(name)}; "
                        + $"it takes {string.Join(", ", parameters.Select(parameter => parameter.Name))}."
                );
            }
        }

        var admitted = new JsonObject();
        foreach (var parameter in parameters)
        {
            if ((given[parameter.Name] ?? parameter.Default) is { } value)
            {
                admitted[parameter.Name] = parameter.Admit(value, $"{place}.{parameter.Name}");
            }
        }

        return admitted;
    }
}
