using System.Text;
using System.Text.Json;

namespace AggregationService.Tables.Formats.Json;

/// <summary>
/// A place at which rows hold a value: the row itself, a member, or an element of an array. Each that holds plain
/// values is a column.
/// </summary>
/// <param name="name">The member's name, or <c>#1</c> for the first element.</param>
/// <param name="onGrowth">Called for each new place, so that their number can be limited.</param>
internal sealed class JsonMember(string name, Action onGrowth)
{
    private readonly byte[] utf8 = Encoding.UTF8.GetBytes(name);
    private readonly OrderedDictionary<string, JsonMember> members = [];
    private readonly List<JsonMember> elements = [];

    /// <summary>Whether some row has a plain value here that is not missing.</summary>
    public bool HasValue { get; set; }

    /// <summary>Its column, once <see cref="NumberColumns()"/> has run; -1 if it has none.</summary>
    public int Column { get; private set; } = -1;

    /// <summary>The member whose name the reader is at. Rows mostly have theirs in one order.</summary>
    public JsonMember Member(ref Utf8JsonReader reader, int place)
    {
        if (place < members.Count && reader.ValueTextEquals(members.GetAt(place).Value.utf8))
        {
            return members.GetAt(place).Value;
        }

        var key = reader.GetString() ?? "";
        if (!members.TryGetValue(key, out var member))
        {
            onGrowth();
            member = new(key, onGrowth);
            members.Add(key, member);
        }

        return member;
    }

    public JsonMember Element(int place)
    {
        if (place == elements.Count)
        {
            onGrowth();
            elements.Add(new($"#{place + 1}", onGrowth));
        }

        return elements[place];
    }

    /// <summary>
    /// Gives the row's members their columns, and returns the names. The predictions and features of a JSON step get
    /// the names that they would have in a CSV file.
    /// </summary>
    public string[] NumberColumns()
    {
        var names = new List<string>();
        foreach (var (key, member) in members)
        {
            var prefix = key switch
            {
                "predictions" => "expert:",
                "features" => "feature:",
                _ => null,
            };
            if (prefix is null || member.HasValue)
            {
                member.NumberColumns(key.Trim(), names);
                continue;
            }

            foreach (var (inner, value) in member.members)
            {
                value.NumberColumns(prefix + inner, names);
            }
        }

        return [.. names];
    }

    private void NumberColumns(string path, List<string> names)
    {
        if (HasValue || members.Count + elements.Count == 0)
        {
            Column = names.Count;
            names.Add(path);
        }

        foreach (var inner in members.Values.Concat(elements))
        {
            inner.NumberColumns($"{path}[{inner.Name}]", names);
        }
    }

    private string Name => name;
}
