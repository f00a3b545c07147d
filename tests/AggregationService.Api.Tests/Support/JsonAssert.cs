namespace AggregationService.Api.Tests.Support;

public static class JsonAssert
{
    /// <summary>
    /// Equal, except that members may be added, reasons reworded, and numbers rounded otherwise, as by a later version
    /// or another CPU.
    /// </summary>
    public static void Holds(JsonNode expected, JsonNode actual, string place)
    {
        if (expected is JsonObject members)
        {
            members
                .Where(member => member.Key is not ("reason" or "source"))
                .ToList()
                .ForEach(member => Holds(member.Value, actual?[member.Key], $"{place}.{member.Key}"));
        }
        else if (expected is JsonArray items)
        {
            Assert.True(items.Count == actual?.AsArray().Count, $"{place} has another length.");
            items.Index().ToList().ForEach(item => Holds(item.Item, actual[item.Index], $"{place}[{item.Index}]"));
        }
        else
        {
            var isClose =
                expected is JsonValue value
                && value.TryGetValue(out double number)
                && actual is not null
                && Math.Abs(number - (double)actual) <= 1e-7 * (1 + Math.Abs(number));
            Assert.True(isClose || JsonNode.DeepEquals(expected, actual), $"{place} was {expected} and is {actual}.");
        }
    }
}
